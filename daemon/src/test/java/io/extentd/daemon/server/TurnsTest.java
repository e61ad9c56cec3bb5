package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TurnsTest {
  private final EmbeddedChannel channel = new EmbeddedChannel();
  private final AtomicInteger waiting = new AtomicInteger();
  private final AtomicInteger resumed = new AtomicInteger();

  private Turns connection() {
    return new Turns(channel, waiting, resumed::incrementAndGet);
  }

  private static int flood(Turns turns) {
    int requests = 0;
    for (; !turns.isWaiting(); requests++) {
      turns.count();
    }
    return requests;
  }

  @Test
  void aCrowdGetsShortTurnsAndEachGetsAnother() {
    int alone = flood(connection());
    int crowd = Stream.generate(this::connection).limit(999).mapToInt(TurnsTest::flood).sum();
    assertThat(alone).isGreaterThan(1000);
    assertThat(crowd).isLessThan(10 * alone);

    channel.runPendingTasks();
    assertThat(resumed).hasValue(1000);
    assertThat(flood(connection())).isEqualTo(alone);
  }

  @Test
  void aConnectionThatSendsLittleAtATimeNeverWaits() {
    Stream.generate(this::connection).limit(1000).forEach(TurnsTest::flood);
    Turns modest = connection();
    for (int i = 0; i < 5000; i++) {
      modest.count();
      modest.passed();
    }

    assertThat(modest.isWaiting()).isFalse();
  }
}
