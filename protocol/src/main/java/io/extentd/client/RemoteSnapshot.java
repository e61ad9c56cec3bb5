package io.extentd.client;

import static io.extentd.ExtentException.await;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.Piece;
import io.extentd.backup.Pieces;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.ArrayDeque;

/**
 * Pulls a snapshot from the daemon, a few pieces ahead of its reader. A snapshot ends with its
 * connection, so this does not survive a reconnect. Not thread-safe.
 */
final class RemoteSnapshot implements Pieces {
  private static final int PIECES_AHEAD = 8;

  private final Link link;
  private final long id;
  private final Answers.Snapshotted size;
  private final ArrayDeque<Answer<Piece>> coming = new ArrayDeque<>();

  RemoteSnapshot(Link link) {
    this.link = link;
    this.id = link.nextId();
    Answer<Answers.Snapshotted> answer = new Answer<>();
    Call call =
        new Call(
            id,
            FrameType.SNAPSHOT,
            Fields.NONE,
            frame -> answer.complete(Answers.Snapshotted.read(frame.fields())),
            answer::completeExceptionally);
    try {
      size = await(link.submit(call, answer));
    } catch (ExtentException e) {
      close(); // It may only have been the wait that failed.
      throw e;
    }
  }

  @Override
  public int files() {
    return size.files();
  }

  @Override
  public long bytes() {
    return size.bytes();
  }

  @Override
  public Piece next() {
    Fields request = new Requests.Numbered(id, USUAL_BYTES);
    while (coming.size() < PIECES_AHEAD) {
      coming.add(link.ask(FrameType.SNAPSHOT_READ, request, null, Answers::readPiece));
    }
    try {
      return await(coming.remove());
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.TIMEOUT) {
        throw e;
      }
      // The usual words for a timeout warn of a change, and this makes none.
      throw new ExtentException(e.code(), "the daemon stopped sending the snapshot", e);
    }
  }

  @Override
  public void close() {
    link.execute(() -> link.tell(FrameType.SNAPSHOT_CLOSE, new Requests.Plain(id)));
  }
}
