package io.extentd.bench.workload;

import io.extentd.KeyPattern;
import java.time.Duration;
import java.util.List;

/** The list of workloads, with their full sizes. Thread-safe. */
public final class Workloads {
  private static final int KIB = 1024;
  private static final long MILLION = 1_000_000;

  private Workloads() {}

  public static List<Workload> all(Size size) {
    IndexShelf shelf = new IndexShelf();
    return List.of(
        BatchedPut.streamPut(size.count(MILLION)),
        BatchedPut.smallPut(size.count(4 * MILLION)),
        UnbatchedPut.singlePut(size.time(Duration.ofSeconds(4))),
        UnbatchedPut.manyExtents(size.time(Duration.ofSeconds(4))),
        new CatchUp(size.count(MILLION), KIB),
        new LiveTail(size.time(Duration.ofSeconds(5))),
        new ClusterPut(size.count(600_000), size.time(Duration.ofSeconds(1))),
        new TimerPut(size.count(10 * MILLION)),
        new TimerLateness(size.count(10 * MILLION), size.time(Duration.ofSeconds(10))),
        new TimerMemory(size.count(10 * MILLION)),
        new IndexWork(IndexWork.Kind.PUT, size.count(10 * MILLION), shelf),
        new IndexWork(IndexWork.Kind.SCAN, size.count(10 * MILLION), shelf),
        new IndexWork(IndexWork.Kind.SEEK, size.count(10 * MILLION), shelf),
        new Restart(size.count(5 * MILLION)),
        new TimerBurst(size.count(MILLION), size.time(Duration.ofSeconds(5))),
        new SeekAfterRemoval(SeekAfterRemoval.Removal.CANCEL, size.count(MILLION)),
        new SeekAfterRemoval(SeekAfterRemoval.Removal.PURGE, size.count(MILLION)),
        new LargeExtent("large-stream", KeyPattern.INCREASING, size.count(4_500_000)),
        new LargeExtent("large-timers", KeyPattern.TIMER, size.count(4_500_000)),
        new SteadyPurge("steady-stream", KeyPattern.INCREASING, size.count(8 * MILLION)),
        new SteadyPurge("steady-random", KeyPattern.RANDOM, size.count(4 * MILLION)),
        Siege.of(size),
        new FewDescriptors(size.count(100_000)),
        new Tenfold(TenfoldJob.MESSAGES, size.count(10 * MILLION)),
        new Tenfold(TenfoldJob.EXTENTS, size.count(100_000)),
        new Tenfold(TenfoldJob.SUBSCRIBERS, size.count(20_000)));
  }
}
