package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.settings.Settings;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class InFlightTest {
  private final ServerSettings settings = new ServerSettings(Settings.EMPTY);
  private final AtomicInteger pipelining = new AtomicInteger();

  /** Returns how many requests of a size a new connection may start. */
  private int room(long bytes) {
    InFlight connection = new InFlight(settings, pipelining);
    int started = 0;
    for (; connection.hasRoom(); started++) {
      connection.start(bytes);
    }
    IntStream.range(0, started).forEach(i -> connection.finish(bytes));
    return started;
  }

  @Test
  void theLimitsShrinkOnlyAmongConnectionsThatPipeline() {
    List<InFlight> others =
        Stream.generate(() -> new InFlight(settings, pipelining)).limit(127).toList();
    others.forEach(other -> other.start(1));
    assertThat(List.of(room(1), room(64 << 10))).containsExactly(1024, 256);

    others.forEach(other -> other.start(1));
    assertThat(List.of(room(1), room(64 << 10))).containsExactly(16, 4);

    others.forEach(other -> other.setStalled(true));
    assertThat(room(1)).isEqualTo(1024);

    others.forEach(other -> other.setStalled(false));
    others.forEach(other -> other.finish(1));
    assertThat(room(1)).isEqualTo(1024);
  }
}
