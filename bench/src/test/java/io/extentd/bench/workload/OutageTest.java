package io.extentd.bench.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Pause;
import io.extentd.bench.system.Log;
import io.extentd.bench.system.ReplicatedLog;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** The kill of a leader, on a log in memory. */
class OutageTest {
  private final Outage outage = new Outage(16, Duration.ofMillis(5));
  private final List<byte[]> stored = new CopyOnWriteArrayList<>();
  private final ReplicatedLog log = new ReplicatedLog(new SlowLog(), this::acknowledged, () -> 2);
  private long stallEndNanos = System.nanoTime();
  private long acknowledged;

  @Test
  void thePauseLastsUntilANewPutIsAcknowledged() throws IOException {
    Duration stall = Duration.ofMillis(200);

    Duration pause =
        outage.run(List.of(log), log, node -> stallEndNanos = System.nanoTime() + stall.toNanos());

    assertThat(pause).isGreaterThanOrEqualTo(stall);
  }

  @Test
  void aMessageThatTheKillDoublesFailsTheRun() {
    assertThatThrownBy(() -> outage.run(List.of(log), log, node -> stored.add(stored.get(0))))
        .isInstanceOf(RunFailedException.class)
        .hasMessageContaining("read back message 0 where");
  }

  @Test
  void aMessageThatTheKillLosesFailsTheRun() {
    assertThatThrownBy(() -> outage.run(List.of(log), log, node -> stored.remove(0)))
        .isInstanceOf(RunFailedException.class)
        .hasMessageContaining("where message 0 belongs");
  }

  private long acknowledged() {
    if (System.nanoTime() - stallEndNanos >= 0) {
      acknowledged = stored.size();
    }
    return acknowledged;
  }

  private final class SlowLog implements Log {
    @Override
    public void append(byte[] payload) {
      Pause.of(Duration.ofMillis(1));
      stored.add(payload.clone());
    }

    @Override
    public void flush() {}

    @Override
    public void read(Consumer<ByteBuffer> reader) {
      stored.forEach(payload -> reader.accept(ByteBuffer.wrap(payload)));
    }

    @Override
    public void delete() {}
  }
}
