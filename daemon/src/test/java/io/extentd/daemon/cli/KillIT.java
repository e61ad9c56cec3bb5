package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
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
import io.extentd.client.ExtentClient;
import java.time.Duration;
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
  private static final int KILLS = 5;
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
    ProcessRun daemon = serve();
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
      daemon = serve();
      try (ExtentClient client = connect()) {
        ledgers.forEach(ledger -> ledger.checkPurge(client));
      }
    }
    awaitProgress(ledgers, 500);
    stopping = true;
    workers.forEach(CompletableFuture::join);

    daemon.kill();
    serve();
    try (ExtentClient client = connect()) {
      ledgers.forEach(ledger -> ledger.checkAll(client));
    }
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
    private final AtomicLong count = new AtomicLong();
    private final AtomicLong purgedTo = new AtomicLong(-1);

    Ledger(String name, KeyPattern pattern, Engine engine, boolean purging) {
      this.id = ExtentId.of(name);
      this.pattern = pattern;
      this.options = OpenOptions.of(pattern).withEngine(engine);
      this.purging = purging;
    }

    void startWorkers() {
      for (int i = 0; i < PRODUCERS; i++) {
        int producer = i;
        workers.add(CompletableFuture.runAsync(() -> produce(producer), threads));
      }
    }

    private void produce(int producer) {
      Random random = new Random(producer);
      Queue<CompletableFuture<Void>> underWay = new ArrayDeque<>();
      try (ExtentClient client = connect()) {
        Extent extent = client.open(id, options);
        for (int round = 1; !stopping; round++) {
          underWay.add(put(extent, producer + "-" + round, random));
          if (underWay.size() == BATCHES_UNDER_WAY) {
            underWay.remove().join();
          }
          if (purging && round % 8 == 0) {
            purgeOldest(extent, random);
          }
        }
        underWay.forEach(CompletableFuture::join);
      }
    }

    private CompletableFuture<Void> put(Extent extent, String prefix, Random random) {
      Batch batch = new Batch();
      List<String> texts = new ArrayList<>();
      for (int i = random.nextInt(20); i >= 0; i--) {
        String text = prefix + "-" + i + ".".repeat(random.nextInt(200));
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

    void checkPurge(ExtentClient client) {
      long purged = purgedTo.get();
      Position first = client.info(id).first();
      assertThat(!first.exists() || first.address() > purged)
          .as("%s starts at %s after a purge to %d", id, first, purged)
          .isTrue();
    }

    void checkAll(ExtentClient client) {
      Extent extent = client.open(id, OpenOptions.existing());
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
    }
  }
}
