package io.extentd.daemon.server;

import io.extentd.Engine;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.MessageStream;
import io.extentd.extent.Watch;
import io.extentd.protocol.Answers.Watching;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Pushes a watch's positions. Those that the credit holds back wait in the store. */
final class WatchSubscription extends Subscription {
  private static final int MAX_POSITIONS = 4096;
  private static final int POSITION_BYTES = 2 * Long.BYTES;

  private final OptionalLong seen;
  private @Nullable Watch watch;

  WatchSubscription(Connection connection, Request request, Handle handle, Requests.Watch asked) {
    super(connection, request, handle, asked.credit());
    seen = asked.seen();
  }

  @Override
  void open() {
    // All that can happen to a chunky extent shows in its two ends, which the answer gives.
    boolean numbered =
        connection.tenure().isContested() && handle.extent.engine() == Engine.ROCKSTOR;
    read(
        0,
        memory -> {
          ExtentStore extent = handle.extent;
          // The watch comes first, so that no change falls between the two.
          watch = numbered ? extent.resumeWatch(seen, this::ready) : extent.watch(this::ready);
          OptionalLong start = numbered ? OptionalLong.of(watch.start()) : OptionalLong.empty();
          try (MessageStream fromFirst = extent.stream(StreamStart.FIRST, () -> {})) {
            Watching answer = new Watching(fromFirst.address(), extent.seekLast(), start);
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
