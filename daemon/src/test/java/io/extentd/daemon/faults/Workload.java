package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ClusterStatus;
import io.extentd.Engine;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Retention;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.extent.StoreManager;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Workers on extents of every kind and in every group, each with a client and a thread of its own.
 * Whatever happens to the cluster, none of their calls may fail.
 */
final class Workload implements AutoCloseable {
  /** Between a worker's steps, so that the nodes have most of the machine. */
  private static final int PAUSE_MILLIS = 60;

  /** More than a worker can have had answered, and not yet counted. */
  private static final int STEPS_OF_PROGRESS = 6;

  private static final OpenOptions CHUNKY = OpenOptions.of(KeyPattern.INCREASING);

  final List<Ledger> ledgers = new ArrayList<>();

  private final ProcessCluster cluster;
  private final String name;
  private final Random random;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<ExtentClient> clients = new ArrayList<>();
  private final Crew writers = new Crew();
  private final Crew readers = new Crew();

  private record Job(String name, AtomicLong progress, CompletableFuture<Void> end) {}

  /** Workers that are stopped together. */
  private static final class Crew {
    final List<Job> jobs = new ArrayList<>();
    final CountDownLatch stop = new CountDownLatch(1);

    void finish() {
      stop.countDown();
      ProcessCluster.soon("the workers' end")
          .until(() -> jobs.stream().allMatch(job -> job.end.isDone()));
      jobs.forEach(job -> job.end.join());
    }
  }

  Workload(ProcessCluster cluster, String name, Random random) {
    this.cluster = cluster;
    this.name = name;
    this.random = random;
  }

  void start() {
    Ledger chunky = add("chunky", CHUNKY);
    Ledger purged = add("purged", CHUNKY);
    Ledger rockstor = add("rockstor", CHUNKY.withEngine(Engine.ROCKSTOR));
    Ledger keyed = add("random", OpenOptions.of(KeyPattern.RANDOM));
    Ledger timers = add("timers", OpenOptions.of(KeyPattern.TIMER));
    Ledger retained = add("retained", CHUNKY);

    for (Ledger ledger : List.of(chunky, purged, rockstor, timers)) {
      run(readers, ledger, Subscriber::stream);
    }
    open(retained).retain(Retention.KEEP_ALL.withUntilConsumed(true));
    for (Ledger ledger : List.of(chunky, timers, retained)) {
      run(readers, ledger, Subscriber::consumer);
    }
    for (Ledger ledger : List.of(chunky, purged, rockstor, keyed, timers, retained)) {
      run(readers, ledger, Reader::new);
      run(writers, ledger, (its, extent) -> new Producer(its, extent, 1, fork()));
    }
    for (Ledger ledger : List.of(chunky, rockstor)) {
      run(writers, ledger, (its, extent) -> new BulkLoader(its, extent, 2));
    }
    run(writers, purged, (its, extent) -> new Purger(its, extent, fork()));
  }

  /** Returns an increasing extent of a group. */
  Ledger in(int group) {
    return ledgers.get(group - 1);
  }

  private Ledger add(String kind, OpenOptions options) {
    int group = 1 + ledgers.size() % ProcessCluster.GROUPS;
    ledgers.add(new Ledger(name + " " + kind, options, group));
    return ledgers.get(ledgers.size() - 1);
  }

  private Random fork() {
    return new Random(random.nextLong());
  }

  private RemoteExtent open(Ledger ledger) {
    ExtentClient client = cluster.connect();
    clients.add(client);
    return client.open(ledger.id, ledger.options);
  }

  private void run(Crew crew, Ledger ledger, BiFunction<Ledger, RemoteExtent, Worker> maker) {
    Worker worker = maker.apply(ledger, open(ledger));
    AtomicLong progress = new AtomicLong();
    Runnable work =
        () -> {
          try {
            while (!crew.stop.await(PAUSE_MILLIS, TimeUnit.MILLISECONDS)) {
              progress.addAndGet(worker.step() ? 1 : 0);
            }
            worker.finish();
          } catch (InterruptedException e) {
            throw new AssertionError(e);
          }
        };
    String job =
        worker.getClass().getSimpleName() + " of " + ledger.id + " in group " + ledger.group;
    crew.jobs.add(new Job(job, progress, CompletableFuture.runAsync(work, threads)));
  }

  /** Waits until every worker has been served anew. */
  void awaitProgress() {
    Map<Job, Long> targets = new HashMap<>();
    Stream.concat(writers.jobs.stream(), readers.jobs.stream())
        .forEach(job -> targets.put(job, job.progress.get() + STEPS_OF_PROGRESS));
    ProcessCluster.soon("progress")
        .untilAsserted(
            () -> {
              targets.keySet().forEach(Workload::checkAlive);
              cluster.checkAlive();
              targets.entrySet().removeIf(job -> job.getKey().progress.get() >= job.getValue());
              assertThat(targets.keySet()).as("workers that are stuck").map(Job::name).isEmpty();
            });
  }

  private static void checkAlive(Job job) {
    try {
      job.end.getNow(null);
    } catch (CompletionException e) {
      throw new IllegalStateException(job.name + " has failed", e.getCause());
    }
  }

  void finish() {
    writers.finish();
    readers.finish();
  }

  /** Reads what the extents hold now, and checks it with the finished history. */
  void check() {
    try (ExtentClient client = cluster.connect()) {
      ledgers.forEach(ledger -> ledger.check(client, "as served"));
    }
  }

  /** Stops the cluster, and checks each replica by itself, since only leaders were read so far. */
  void checkReplicas() throws IOException {
    for (ClusterStatus.Group group : cluster.stop().groups()) {
      for (ClusterStatus.Replica replica : group.replicas()) {
        try (StoreManager store = cluster.node(replica.node()).openReplica(group.number())) {
          ledgers.stream()
              .filter(ledger -> ledger.group == group.number())
              .forEach(ledger -> ledger.check(store, "on " + replica.node()));
        }
      }
    }
  }

  void deleteExtents() {
    try (ExtentClient client = cluster.connect()) {
      ledgers.forEach(ledger -> client.open(ledger.id, ledger.options).delete());
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
    // After a failure each may wait for its requests to time out.
    clients.forEach(client -> ProcessCluster.spawn(client::close));
  }
}
