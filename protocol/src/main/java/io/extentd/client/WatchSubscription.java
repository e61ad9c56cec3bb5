package io.extentd.client;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.protocol.Answers.Watching;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A watch. All that can happen to a chunky extent shows in its two ends, so its watch catches up
 * after a reconnect. One on rockstor counts its positions, so that a cluster's next leader can give
 * it those that it missed. A single daemon cannot, and there it ends with {@code LAGGED}.
 */
final class WatchSubscription extends Subscription<Positions> {
  private static final int MAX_WINDOW_BYTES = 256 << 10;

  // On a chunky extent, the addresses after the last purge and the last mark that were reported.
  private long firstAddress;
  private long endAddress;

  private OptionalLong seen = OptionalLong.empty();

  WatchSubscription(Handle handle, Runnable onMail) {
    super(
        handle,
        FrameType.WATCH,
        Math.min(MAX_WINDOW_BYTES, handle.link.options.streamWindowBytes()),
        onMail);
  }

  @Override
  Fields request(long credit, boolean resumed) {
    return new Requests.Watch(handle.id, credit, seen);
  }

  @Override
  void started(FieldReader answer, boolean resumed) {
    Watching now = Watching.read(answer);
    seen = now.seen();
    if (resumed && seen.isPresent()) {
      return;
    }
    Position purge = new Position(now.firstAddress() - 1, Position.INVALID_KEY);
    if (now.last().exists() && advanceTo(now.last()) && resumed) {
      mailbox.add(pairs(now.last()), 0);
    }
    if (advanceTo(purge) && resumed) {
      mailbox.add(pairs(purge), 0);
    }
  }

  @Override
  void pushed(Frame frame) {
    if (frame.type() != FrameType.POSITIONS) {
      return;
    }
    Positions positions = frame.fields().positions();
    if (handle.extent.engine() != Engine.CHUNKY) {
      mailbox.add(seen.isPresent() ? counted(positions, frame) : positions, frame.size());
      return;
    }
    requireNoRun(positions, frame);
    // The first pushes may be older than the answer to the request, and a mark never goes back.
    Positions news = pairs(positions.stream().filter(this::advanceTo).toArray(Position[]::new));
    mailbox.add(news, frame.size());
  }

  // A run of any length takes a few bytes, and the daemon sends only the latest mark of one.
  private static void requireNoRun(Positions positions, Frame frame) {
    if (positions.size() > frame.size()) {
      throw new ExtentException(ErrorCode.BAD_FRAME, "the daemon pushed a run of marks");
    }
  }

  /** Counts positions, and returns them without the mark that a resumed watch is told again. */
  private Positions counted(Positions positions, Frame frame) {
    if (handle.extent.pattern() != KeyPattern.INCREASING) {
      seen = OptionalLong.of(seen.getAsLong() + positions.size());
      return positions;
    }
    requireNoRun(positions, frame);
    seen =
        OptionalLong.of(seen.getAsLong() + positions.stream().filter(it -> !it.exists()).count());
    return pairs(
        positions.stream().filter(it -> !it.exists() || advanceTo(it)).toArray(Position[]::new));
  }

  /** Notes a mark or a purge, and returns whether it is news. */
  private boolean advanceTo(Position position) {
    long after = position.address() + 1;
    if (position.exists()) {
      boolean news = Long.compareUnsigned(after, endAddress) > 0;
      endAddress = news ? after : endAddress;
      return news;
    }
    boolean news = after > firstAddress || position.equals(Position.NONE);
    firstAddress = Math.max(firstAddress, after);
    return news;
  }

  private static Positions pairs(Position... positions) {
    long[] addresses = new long[positions.length];
    long[] keys = new long[positions.length];
    for (int i = 0; i < positions.length; i++) {
      addresses[i] = positions[i].address();
      keys[i] = positions[i].key();
    }
    return Positions.pairs(addresses, keys);
  }

  @Override
  @Nullable ExtentException obstacleToResuming() {
    return handle.extent.engine() == Engine.CHUNKY || seen.isPresent()
        ? null
        : new ExtentException(
            ErrorCode.LAGGED,
            "the connection was lost, so the watch may have missed positions; watch again, and read"
                + " the extent to catch up");
  }

  @Override
  boolean outlivesItsEnd() {
    return false;
  }
}
