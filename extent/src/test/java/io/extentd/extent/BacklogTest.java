package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.Batch;
import io.extentd.ConsumerInfo;
import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.StreamStart;
import io.extentd.extent.engine.Count;
import io.extentd.extent.index.bogn.BognStatistics;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.state.Backlog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BacklogTest {
  private static final ExtentId JOBS = ExtentId.of("jobs");

  private final SteppedClock clock = new SteppedClock();

  @TempDir Path folder;

  private StoreManager store;
  private ExtentStore jobs;

  @BeforeEach
  void open() {
    Settings small = Settings.of(Map.of("rockstor.memory", "2MiB", "rockstor.filesize", "256KiB"));
    store = StoreManager.builder(folder.resolve("data")).clock(clock).settings(small).open();
    jobs = store.open(JOBS, OpenOptions.of(KeyPattern.TIMER));
  }

  @AfterEach
  void close() {
    store.close();
  }

  private void put(int count, Supplier<Duration> delay) {
    for (int done = 0; done < count; done += 1000) {
      Batch batch = new Batch();
      for (int i = done; i < Math.min(count, done + 1000); i++) {
        batch.add(Due.after(delay.get()), new byte[40]);
      }
      jobs.put(batch);
    }
  }

  private Backlog backlog() {
    return store.overview().backlog(store.overview().extents().iterator().next());
  }

  @Test
  void shortRangesAreCountedAndLongOnesEstimatedWithinATenth() {
    Random random = new Random(1);
    put(7, () -> Duration.ofSeconds(30));
    put(10_000, () -> Duration.ofMinutes(5)); // A burst in one millisecond.
    put(30_000, () -> Duration.ofMinutes(61 + random.nextInt(1300)));
    put(20_000, () -> Duration.ofHours(25 + random.nextInt(1000)));
    List<Duration> horizons = Stream.of(1, 10, 60, 1440).map(Duration::ofMinutes).toList();

    List<Count> due = backlog().dueWithin(horizons);

    assertThat(store.overview().indexes(BognStatistics::diskLevels).sum()).isPositive();
    assertThat(due).map(Count::exact).containsExactly(true, false, true, false, false);
    long[] expected = {7, 10_000, 0, 30_000, 20_000};
    for (int i = 0; i < expected.length; i++) {
      assertThat(due.get(i).messages()).isCloseTo(expected[i], Offset.offset(expected[i] / 10));
    }
  }

  @Test
  void aSingleLongRangeIsExact() {
    put(3, () -> Duration.ofSeconds(1));
    put(9000, () -> Duration.ofHours(1));

    assertThat(backlog().dueWithin(List.of(Duration.ofMinutes(1))))
        .containsExactly(new Count(3, true), new Count(9000, true));
  }

  @Test
  void timersCountAsLagOnceDueAndAsOverdueUntilAStreamHasThem() {
    put(3, () -> Duration.ofSeconds(10));
    put(2, () -> Duration.ofHours(1));
    jobs.commitAsync("worker", 0).join();
    assertThat(jobs.consumerInfos())
        .containsExactly(new ConsumerInfo("worker", 0, 0, true, Duration.ZERO));

    clock.step(Duration.ofSeconds(14));

    Duration late = Duration.ofSeconds(4);
    assertThat(backlog().overdue()).isEqualTo(new Backlog.Overdue(new Count(3, true), late));
    assertThat(backlog().nextDueMillis()).hasValue(clock.millis() + 3_586_000);
    try (MessageStream stream = jobs.stream(StreamStart.FIRST, () -> {})) {
      await().until(() -> stream.poll(10) instanceof Delivery.Messages);
    }
    assertThat(backlog().overdue().count()).isEqualTo(Count.ZERO);
    assertThat(jobs.consumerInfos()).containsExactly(new ConsumerInfo("worker", 0, 3, true, late));
  }

  @Test
  void everyFileIsItsOwnersAlone() throws IOException {
    put(20_000, () -> Duration.ofHours(1));
    store.open(ExtentId.of("log"), OpenOptions.of(KeyPattern.INCREASING)).put(new byte[1 << 20]);
    store.close();

    try (Stream<Path> walk = Files.walk(folder.resolve("data"))) {
      List<Path> all = walk.toList();
      assertThat(all.toString()).contains(".chunk", ".bubt", ".journal", "checkpoint", "lock");
      for (Path path : all) {
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
            .as("%s", path)
            .endsWith("------");
      }
    }
  }
}
