package io.extentd.daemon.server;

import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.MessageStream;
import io.extentd.extent.Watch;
import io.extentd.protocol.Answers.Watching;
import io.extentd.protocol.FrameType;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Pushes a watch's positions. Those that the credit holds back wait in the store. */
final class WatchSubscription extends Subscription {
  private static final int MAX_POSITIONS = 4096;
  private static final int POSITION_BYTES = 2 * Long.BYTES;

  private @Nullable Watch watch;

  WatchSubscription(Connection connection, Request request, Handle handle, long credit) {
    super(connection, request, handle, credit);
  }

  @Override
  void open() {
    read(
        0,
        memory -> {
          ExtentStore extent = handle.extent;
          // The watch comes first, so that no change falls between the two.
          watch = extent.watch(this::ready);
          try (MessageStream fromFirst = extent.stream(StreamStart.FIRST, () -> {})) {
            Watching answer = new Watching(fromFirst.address(), extent.seekLast());
            return () -> started(answer);
          }
        });
  }

  @Override
  int pageBytes() {
    return MAX_POSITIONS * POSITION_BYTES;
  }

  @Override
  Runnable poll(PageMemory memory) {
    int most = memory.allow(pageBytes()) / POSITION_BYTES;
    memory.require((long) most * POSITION_BYTES); // A poll cannot be taken back.
    Positions positions = Objects.requireNonNull(watch).poll(most);
    memory.count((long) positions.size() * POSITION_BYTES);
    return () -> {
      if (!positions.isEmpty()) {
        connection.shared.metrics.watchedPositions.mark(positions.size());
        pushed(connection.outbox.send(FrameType.POSITIONS, id, out -> out.positions(positions)));
      }
    };
  }

  @Override
  void closeSource() {
    if (watch != null) {
      watch.close();
    }
  }
}
