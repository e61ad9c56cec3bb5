package io.extentd.daemon.cluster;

import io.extentd.ExtentException;
import io.extentd.backup.Piece;
import io.extentd.backup.Pieces;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Function;

/** A snapshot that a group's leader lends, read piece by piece. Not thread-safe. */
final class BorrowedSnapshot implements Pieces {
  /**
   * The leader flushes its index before it answers, and checks each file before its first piece.
   */
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final Function<NodeCalls, ByteBuffer> leader;
  private final int files;
  private final long bytes;
  private boolean ended;

  BorrowedSnapshot(Peers peers, String self, int group, String node, String address) {
    Fields loan = out -> out.u16(group).text(self);
    leader = call -> ExtentException.await(peers.call(node, address, call, loan, PATIENCE));
    FieldReader size = FieldBytes.reader(leader.apply(NodeCalls.LEND));
    files = size.u32();
    bytes = size.u64();
  }

  @Override
  public int files() {
    return files;
  }

  @Override
  public long bytes() {
    return bytes;
  }

  @Override
  public Piece next() {
    ByteBuffer answer = leader.apply(NodeCalls.READ);
    FieldReader in = FieldBytes.reader(answer);
    String file = in.text();
    long offset = in.u64();
    String damage = in.text();

    ended = file.isEmpty();
    return new Piece(file, offset, answer.slice(), damage);
  }

  /** Returns whether every piece has been read. */
  boolean isEnded() {
    return ended;
  }

  /** The leader ends the loan by itself. */
  @Override
  public void close() {}
}
