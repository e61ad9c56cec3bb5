package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.Piece;
import io.extentd.backup.Pieces;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.protocol.Fields;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The snapshots that this node's leaders have lent to followers, at most one of a group to each. A
 * loan outlasts its last piece for a while, in which the follower needs the log after it.
 * Thread-safe.
 */
final class Loans {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final long PATIENCE_NANOS = SECONDS.toNanos(30);
  private static final long CATCH_UP_NANOS = SECONDS.toNanos(5);

  private record Key(int group, String borrower) {}

  private static final class Loan {
    final SnapshotReader reader;
    final @Nullable Runnable onDamage;
    volatile long untilNanos = System.nanoTime() + PATIENCE_NANOS;

    Loan(SnapshotReader reader, @Nullable Runnable onDamage) {
      this.onDamage = onDamage;
      this.reader = reader;
    }
  }

  private final Map<Key, Loan> loans = new ConcurrentHashMap<>();

  /**
   * Takes a snapshot of a leader's store, and returns its size.
   *
   * @param onDamage for a group that has a majority, and so another copy; otherwise null, since the
   *     borrower may be what the majority lacks
   */
  Fields lend(int group, String borrower, StoreManager store, @Nullable Runnable onDamage) {
    // The round that confirms a snapshot also puts it beyond the latest change of members.
    SnapshotReader reader = new SnapshotReader(onDamage == null ? store.image() : store.snapshot());
    Loan earlier = loans.put(new Key(group, borrower), new Loan(reader, onDamage));
    if (earlier != null) {
      earlier.reader.close();
    }
    return out -> out.u32(reader.files()).u64(reader.bytes());
  }

  NodeCalls.Answer read(int group, String borrower) {
    Loan loan = loans.get(new Key(group, borrower));
    if (loan == null) {
      throw new ExtentException(ErrorCode.CLOSED, "the snapshot has ended");
    }
    synchronized (loan) {
      Piece piece = loan.reader.next(Pieces.USUAL_BYTES, ByteBuffer::allocate);
      if (!piece.damage().isEmpty() && loan.onDamage != null) {
        LOG.error("Group {} cannot be copied from this node: {}", group, piece.damage());
        loan.onDamage.run();
        throw new ExtentException(ErrorCode.CORRUPT, "on the leader, " + piece.damage());
      }
      loan.untilNanos = System.nanoTime() + (piece.isEnd() ? CATCH_UP_NANOS : PATIENCE_NANOS);
      if (piece.isEnd()) {
        loan.reader.close();
      }
      return new NodeCalls.Answer(
          out -> out.text(piece.file()).u64(piece.offset()).text(piece.damage()), piece.bytes());
    }
  }

  boolean isLending(int group) {
    return loans.keySet().stream().anyMatch(key -> key.group == group);
  }

  /** Ends the loans that are over, or whose borrowers have gone silent. */
  void expire() {
    loans.forEach(
        (key, loan) -> {
          if (System.nanoTime() - loan.untilNanos > 0 && loans.remove(key, loan)) {
            loan.reader.close();
          }
        });
  }
}
