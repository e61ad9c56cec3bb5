package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * A parser, with all that it takes to feed it. Whatever the input, it must give a sound result or a
 * named error, and must not hang, leak or allocate much.
 */
abstract class Target implements AutoCloseable {
  static final Map<String, Supplier<Target>> ALL =
      new TreeMap<>(
          Map.ofEntries(
              Map.entry("batch", BatchTarget::new),
              Map.entry("frames", FramesTarget::new),
              Map.entry("requests", RequestsTarget::new),
              Map.entry("answers", AnswersTarget::new),
              Map.entry("cluster", ClusterTarget::new),
              Map.entry("checkpoint", StoreTarget::checkpoint),
              Map.entry("journal", JournalTarget::new),
              Map.entry("commands", CommandsTarget::new),
              Map.entry("chunk", StoreTarget::chunk),
              Map.entry("chunk-index", StoreTarget::chunkIndex),
              Map.entry("rockstor-table", StoreTarget::table),
              Map.entry("repair", RepairTarget::new),
              Map.entry("bogn-manifest", BognTarget::manifest),
              Map.entry("bogn-log", BognTarget::log),
              Map.entry("bubt", () -> new BubtTarget(false)),
              Map.entry("bubt-values", () -> new BubtTarget(true))));

  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final List<BufferPoolMXBean> POOLS =
      ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class);

  /** Returns valid inputs. */
  abstract List<byte[]> seeds() throws IOException;

  /** Returns whether the input was accepted; throws if it was neither that nor refused by name. */
  abstract boolean accepts(byte[] input) throws IOException;

  long maxAllocatedBytes() {
    return 64 << 20;
  }

  /** As {@link #accepts}, within a bound on memory. */
  final boolean run(byte[] input) throws IOException {
    long before = allocatedBytes();
    boolean accepted = accepts(input.clone());
    if (allocatedBytes() - before >= maxAllocatedBytes()) {
      // Loading a class allocates too, and much under Jazzer, but only once.
      before = allocatedBytes();
      accepts(input.clone());
      assertThat(allocatedBytes() - before).as("bytes allocated").isLessThan(maxAllocatedBytes());
    }
    return accepted;
  }

  private static long allocatedBytes() {
    return THREADS.getCurrentThreadAllocatedBytes()
        + POOLS.stream().mapToLong(BufferPoolMXBean::getMemoryUsed).sum();
  }

  @Override
  public void close() throws IOException {}
}
