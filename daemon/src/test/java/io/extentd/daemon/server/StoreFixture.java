package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.readAll;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.extent.Delivery;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.MessageStream;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import java.util.UUID;

/** Records two data folders, each with a listing of what the store that wrote it held. */
final class StoreFixture {
  private static final long PRODUCER = 0xC0FFEE;
  private static final Settings SMALL =
      Settings.of(
          Map.of(
              "chunky.chunksize", "4KiB",
              "journal.segmentsize", "4KiB",
              "journal.checkpointsize", "1MiB",
              "rockstor.compacttick", "1h"));

  private StoreFixture() {}

  static StoreManager open(Path folder) {
    return StoreManager.builder(folder).settings(SMALL).clock(() -> TestDaemon.START).open();
  }

  /** Makes {@code running}, with every command in its journal, and {@code stopped}. */
  static void record(Path fixture) throws IOException {
    Path stopped = fixture.resolve("stopped");
    try (StoreManager store = open(stopped)) {
      store.registerProducer(PRODUCER).join();
      putTagged(store);
      change(store, 1);
    }
    try (StoreManager store = open(stopped)) {
      change(store, 2);
      store.backup(fixture.resolve("running"));
      Files.writeString(fixture.resolve("running.txt"), listing(store));
      store.open(ExtentId.of("orders"), OpenOptions.existing()).put(bytes("after the backup"));
      Files.writeString(fixture.resolve("stopped.txt"), listing(store));
    }
    Files.delete(stopped.resolve("lock"));
    Files.delete(stopped.resolve("index/lock"));
  }

  /** Makes the put whose answer each fixture keeps: the only message of its extent. */
  static Positions putTagged(StoreManager store) {
    return open(store, "retried", KeyPattern.INCREASING)
        .putEncoded(
            new Batch().add(bytes("once")).encode(), Ack.DURABLE, new RequestTag(PRODUCER, 1, 1, 0))
        .join();
  }

  private static ExtentStore open(StoreManager store, String name, KeyPattern pattern) {
    return store.open(ExtentId.of(name), OpenOptions.of(pattern));
  }

  private static void change(StoreManager store, int round) {
    changeChunky(open(store, "orders", KeyPattern.INCREASING), round);
    changeTimers(open(store, "jobs", KeyPattern.TIMER), round);

    ExtentStore prices = open(store, "prices €", KeyPattern.RANDOM);
    long base = 100L * round;
    prices.put(new Batch().add(base + 2, bytes("cancelled")).add(round, bytes("purged")));
    prices.put(new Batch().add(Position.MAX_KEY - round, bytes("high")).add(base, bytes("low")));
    prices.cancel(base + 2);
    prices.purge(round);

    OpenOptions indexed = OpenOptions.of(KeyPattern.INCREASING).withEngine(Engine.ROCKSTOR);
    ExtentStore nameless = store.open(ExtentId.of(new UUID(0x0123456789ABCDEFL, round)), indexed);
    nameless.put(7, bytes("sealed in"));
    nameless.seal();

    store.registerProducer(round).join();
    ExtentStore deleted = open(store, "deleted", KeyPattern.RANDOM);
    RequestTag tag = new RequestTag(round, 1, 1, 0);
    deleted.putEncoded(new Batch().add(1, bytes("deleted")).encode(), Ack.DURABLE, tag).join();
    deleted.delete();
    deleted.close();
    store.releaseProducer(round).join();
  }

  private static void changeChunky(ExtentStore orders, int round) {
    Position first = orders.put(bytes("purged in round " + round));
    orders.put(new Batch().add(new byte[0]).add(new byte[] {0, -1, '\r', '\n'}));
    long key = orders.seekLast().key();
    orders.put(new Batch().add(key + 10, bytes("given")).add(key + 20, bytes("keys")));
    // This fills a chunk, and is large enough to bypass the journal.
    orders.put(bytes("large ".repeat(700)));
    // These fill a segment of the journal.
    for (int i = 0; i < 14; i++) {
      orders.put(bytes("small %d ".formatted(i).repeat(25)));
    }
    orders.purge(round - 1);
    orders.commitAsync("billing", first.address() + 2).join();
    orders.commitAsync("removed", first.address()).join();
    orders.removeConsumerAsync("removed").join();
    orders.retain(new Retention(Duration.ofDays(round), 1L << 30, false));
  }

  private static void changeTimers(ExtentStore jobs, int round) {
    jobs.put(Due.after(Duration.ZERO), bytes("due"));
    jobs.cancel(jobs.put(Due.after(Duration.ofHours(round)), bytes("cancelled")).address());
    Position moved = jobs.put(Due.after(Duration.ofHours(round)), bytes("moved"));
    jobs.reschedule(moved.address(), Due.after(Duration.ofDays(round)));
    try (MessageStream stream = jobs.stream(StreamStart.FIRST, () -> {})) {
      Checks.soon().until(() -> stream.poll(10) instanceof Delivery.Messages);
    }
  }

  /** Lists all that a store holds. Each fixture has this layout, so it cannot change. */
  static String listing(StoreManager store) {
    StringBuilder text = new StringBuilder();
    for (ExtentInfo info : store.list(null, 1000)) {
      Retention retention = info.retention();
      text.append(
          "extent %s %s, serial %d, %s, %s, %d messages, modified %d, sealed %b, retention %s %d %b\n"
              .formatted(
                  info.id().uuid(),
                  info.id().name().orElse("-"),
                  info.serial(),
                  info.pattern(),
                  info.engine(),
                  info.messages(),
                  info.modifiedNanos(),
                  info.sealed(),
                  retention.maxAge(),
                  retention.maxBytes(),
                  retention.untilConsumed()));
      try (ExtentStore extent = store.open(info.id(), OpenOptions.existing())) {
        extent.consumers().forEach((name, next) -> text.append("  " + name + " at " + next + "\n"));
        readAll(extent).forEach(message -> text.append(line(message)));
      }
    }
    return text.toString();
  }

  private static String line(Message message) {
    String payload = new String(message.payload(), UTF_8);
    return "  %s %s %s\n"
        .formatted(
            Long.toUnsignedString(message.address()),
            Long.toUnsignedString(message.key()),
            payload.matches("[ -~]*")
                ? '"' + payload + '"'
                : HexFormat.of().formatHex(message.payload()));
  }
}
