package io.extentd.daemon.metrics;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DistributionTest {
  private final AtomicLong nanos = new AtomicLong();
  private final Distribution distribution = new Distribution(nanos::get);

  private double maxAfter(int seconds) {
    nanos.addAndGet(SECONDS.toNanos(seconds));
    return distribution.getSnapshot().getValue(1);
  }

  @Test
  void oneOutlierInAMillionShowsForHalfAMinuteAndIsThenForgotten() {
    distribution.update(200);
    LongStream.range(0, 1_000_000).forEach(i -> distribution.update(5));

    assertThat(maxAfter(0)).isEqualTo(200);
    assertThat(distribution.getSnapshot().getMedian()).isEqualTo(5);
    assertThat(maxAfter(30)).isEqualTo(200);
    assertThat(maxAfter(30)).isNaN();
    assertThat(distribution.getSnapshot().total()).isEqualTo(5_000_200);
  }

  @Test
  void eachValueIsTakenOnceWhoeverHasLookedMeanwhile() {
    distribution.update(7);
    distribution.getSnapshot();
    distribution.update(9);

    assertThat(distribution.take().getValues()).containsExactly(7, 9);
    assertThat(distribution.take().getValues()).isEmpty();
    assertThat(distribution.getSnapshot().size()).isEqualTo(2);
  }
}
