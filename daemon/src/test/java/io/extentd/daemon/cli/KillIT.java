package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.Extent;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.StreamEvent;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Kills the daemon again and again while clients, which retry by themselves, go on working. */
class KillIT extends WithProcesses {
  private static final int KILLS = Integer.getInteger("kills", 5);

  /** Sizes at which kills meet checkpoints, flushes, merges and new files. */
  private static final String[] SMALL_FILES = {
    "--set=journal.segmentsize=256KiB",
    "--set=journal.checkpointsize=512KiB",
    "--set=chunky.chunksize=2MiB",
    "--set=rockstor.memory=1MiB",
    "--set=rockstor.filesize=256KiB"
  };

  private static final int BULK_BYTES = 130 << 10;
  private static final String CONSUMER = "worker";
  private static final int PRODUCERS = 2;
  private static final int BATCHES_UNDER_WAY = 4;

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<CompletableFuture<Void>> workers = new ArrayList<>();
  private volatile boolean stopping;

  @AfterEach
  void stopWorkers() {
    stopping = true;
    threads.shutdownNow();
  }

  @Test
  void nothingAcknowledgedIsLostOrDoubledAndNothingPurgedComesBack() throws Exception {
    ProcessRun daemon = serve(SMALL_FILES);
    List<Ledger> ledgers =
        List.of(
            new Ledger("chunky", KeyPattern.INCREASING, Engine.CHUNKY, true),
            new Ledger("rockstor", KeyPattern.INCREASING, Engine.ROCKSTOR, true),
            new Ledger("timer", KeyPattern.TIMER, Engine.ROCKSTOR, true),
            // What is purged cannot be checked, so these keep everything.
            new Ledger("whole chunky", KeyPattern.INCREASING, Engine.CHUNKY, false),
            new Ledger("whole timer", KeyPattern.TIMER, Engine.ROCKSTOR, false),
            new Ledger("whole random", KeyPattern.RANDOM, Engine.ROCKSTOR, false));
    ledgers.forEach(Ledger::startWorkers);

    Random random = new Random(1);
    for (int kill = 0; kill < KILLS; kill++) {
      awaitProgress(ledgers, 500 + random.nextInt(1500));
      daemon.kill();
      if (kill % 5 == 4) {
        killWhileStarting(random);
      }
      daemon = serve(SMALL_FILES);
      try (ExtentClient client = connect()) {
        ledgers.forEach(ledger -> ledger.checkPurgeAndCommit(client));
      }
    }
    awaitProgress(ledgers, 500);
    stopping = true;
    workers.forEach(CompletableFuture::join);

    daemon.kill();
    serve(SMALL_FILES);
    try (ExtentClient client = connect()) {
      ledgers.forEach(ledger -> ledger.checkAll(client));
    }
  }

  private void killWhileStarting(Random random) throws IOException {
    ProcessRun starting = startServing(List.of(), SMALL_FILES);
    await().pollDelay(Duration.ofMillis(200 + random.nextInt(600))).until(() -> true);
    starting.kill();
  }

  private void awaitProgress(List<Ledger> ledgers, int messages) {
    List<Long> targets = ledgers.stream().map(ledger -> ledger.count.get() + messages).toList();
    for (int i = 0; i < ledgers.size(); i++) {
      Ledger ledger = ledgers.get(i);
      long target = targets.get(i);
      Run.until(
          () ->
              ledger.count.get() >= target || workers.stream().anyMatch(CompletableFuture::isDone));
    }
    workers.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
  }

  private ExtentClient connect() {
    return ExtentClient.builder(server()).requestTimeout(Run.PATIENCE).connect();
  }

  /** One extent's workers, and all that the daemon has acknowledged to them. */
  private final class Ledger {
    private final ExtentId id;
    private final KeyPattern pattern;
    private final OpenOptions options;
    private final boolean purging;
    private final ConcurrentSkipListMap<Long, String> acknowledged = new ConcurrentSkipListMap<>();
    private final List<Message> delivered = new ArrayList<>();
    private final AtomicLong committed = new AtomicLong();
    private final AtomicLong count = new AtomicLong();
    private final AtomicLong purgedTo = new AtomicLong(-1);

    Ledger(String name, KeyPattern pattern, Engine engine, boolean purging) {
      this.id = ExtentId.of(name);
      this.pattern = pattern;
      this.options = OpenOptions.of(pattern).withEngine(engine);
      this.purging = purging;
    }

    // They connect here, because a first connect that meets a kill is not tried again.
    void startWorkers() {
      for (int i = 0; i < PRODUCERS; i++) {
        int producer = i;
        ExtentClient client = connect();
        workers.add(CompletableFuture.runAsync(() -> produce(client, producer), threads));
      }
      if (isConsumed()) {
        ExtentClient client = connect();
        workers.add(CompletableFuture.runAsync(() -> consume(client), threads));
      }
    }

    private boolean isConsumed() {
      return !purging && pattern != KeyPattern.RANDOM;
    }

    private void consume(ExtentClient client) {
      try (client;
          NamedConsumer consumer = client.open(id, options).consume(CONSUMER, StreamStart.FIRST)) {
        while (!stopping) {
          take(consumer);
        }
      }
    }

    private void take(NamedConsumer consumer) {
      if (consumer.poll(Duration.ofMillis(50)) instanceof StreamEvent.Messages next) {
        long last = next.page().lastAddress();
        if (pattern == KeyPattern.TIMER) {
          assertThat(Instant.now()).isAfterOrEqualTo(AssignedKeys.time(last));
        }
        delivered.addAll(next.page().messages());
        consumer.commit(last + 1);
        committed.set(last + 1);
      }
    }

    private void produce(ExtentClient client, int producer) {
      Random random = new Random(producer);
      Queue<CompletableFuture<Void>> underWay = new ArrayDeque<>();
      try (client) {
        Extent extent = client.open(id, options);
        for (int round = 1; !stopping; round++) {
          underWay.add(put(extent, producer + "-" + round, random));
          if (underWay.size() == BATCHES_UNDER_WAY) {
            underWay.remove().join();
          }
          if (purging && round % 8 == 0) {
            purgeOldest(extent, random);
          } else if (pattern != KeyPattern.INCREASING && round % 8 == 4) {
            putAndCancel(extent, random);
          }
        }
        underWay.forEach(CompletableFuture::join);
      }
    }

    private CompletableFuture<Void> put(Extent extent, String prefix, Random random) {
      Batch batch = new Batch();
      List<String> texts = new ArrayList<>();
      for (int i = random.nextInt(20); i >= 0; i--) {
        String text = prefix + "-" + i + ".".repeat(padding(random));
        texts.add(text);
        byte[] payload = text.getBytes(UTF_8);
        switch (pattern) {
          case INCREASING -> batch.add(payload);
          case RANDOM -> batch.add(random.nextLong() >>> 1, payload);
          case TIMER -> batch.add(Due.after(Duration.ofMillis(random.nextInt(100))), payload);
        }
      }
      return extent.putAsync(batch, Ack.DURABLE).thenAccept(positions -> note(positions, texts));
    }

    private int padding(Random random) {
      return purging && random.nextInt(200) == 0 ? BULK_BYTES : random.nextInt(200);
    }

    /** Leaves nothing behind, so whatever the last check finds of it has come back. */
    private void putAndCancel(Extent extent, Random random) {
      byte[] payload = "cancelled".getBytes(UTF_8);
      Position position =
          pattern == KeyPattern.TIMER
              ? extent.put(Due.after(Duration.ofHours(1)), payload)
              : extent.put(random.nextLong() >>> 1, payload);
      extent.cancel(position.address());
    }

    private void note(Positions positions, List<String> texts) {
      for (int i = 0; i < texts.size(); i++) {
        assertThat(acknowledged.put(positions.address(i), texts.get(i)))
            .as("another message with the same address in %s", id)
            .isNull();
      }
      count.addAndGet(texts.size());
    }

    private void purgeOldest(Extent extent, Random random) {
      acknowledged.tailMap(purgedTo.get(), false).keySet().stream()
          .skip(random.nextInt(40))
          .findFirst()
          .ifPresent(
              address -> purgedTo.accumulateAndGet(extent.purge(address).address(), Math::max));
    }

    void checkPurgeAndCommit(ExtentClient client) {
      long commit = committed.get();
      assertThat(client.open(id, options).consumers().getOrDefault(CONSUMER, 0L))
          .isGreaterThanOrEqualTo(commit);
      long purged = purgedTo.get();
      Position first = client.info(id).first();
      assertThat(!first.exists() || first.address() > purged)
          .as("%s starts at %s after a purge to %d", id, first, purged)
          .isTrue();
    }

    void checkAll(ExtentClient client) {
      RemoteExtent extent = client.open(id, OpenOptions.existing());
      Map<Long, String> stored = new TreeMap<>();
      for (long address = 0; address != Position.EOX; ) {
        Page page = extent.getMany(address, Integer.MAX_VALUE, Position.EOX);
        for (Message message : page.messages()) {
          stored.put(message.address(), message.text());
        }
        address = page.next().address();
      }
      assertThat(purgedTo.get() >= 0).as("%s was purged", id).isEqualTo(purging);
      assertThat(stored).as("%s", id).isNotEmpty();
      assertThat(stored).as("%s", id).isEqualTo(acknowledged.tailMap(purgedTo.get(), false));
      assertThat(extent.info().messages()).isEqualTo(stored.size());
      if (isConsumed()) {
        checkDeliveries(extent);
      }
    }

    /** A new holder of the name takes the rest. Between them they get each message once. */
    private void checkDeliveries(RemoteExtent extent) {
      assertThat(delivered).isNotEmpty();
      try (NamedConsumer consumer = extent.consume(CONSUMER, StreamStart.FIRST)) {
        Run.until(
            () -> {
              take(consumer);
              return committed.get() > acknowledged.lastKey();
            });
      }
      assertThat(
              delivered.stream()
                  .map(message -> Map.entry(message.address(), message.text()))
                  .toList())
          .isEqualTo(List.copyOf(acknowledged.entrySet()));
    }
  }
}
