package io.extentd.daemon.fuzz;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.Seams;
import io.extentd.extent.StoreManager;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.UUID;

/**
 * A small store with some of everything. Findings are mutations of its files, so they keep their
 * point only while it stays as it is.
 *
 * @param empty before the first change
 * @param young with every change in the journal's first segment, and nothing else
 * @param stopped with every change in the checkpoint, the chunks and the index
 */
record SampleStore(Image empty, Image young, Image stopped) {
  static final Instant NOW = Instant.parse("2027-01-01T00:00:00Z");
  static final Settings SETTINGS =
      Settings.of(
          Map.of(
              "chunky.chunksize", "4KiB",
              "journal.segmentsize", "8KiB",
              "rockstor.memory", "256KiB",
              "limits.openfiles", 16));
  static final SampleStore INSTANCE = make();

  private static final long PRODUCER = 7;

  static StoreManager open(SimulatedDisk disk) {
    StoreManager.Builder builder = StoreManager.builder(Image.ROOT);
    return Seams.open(builder.settings(SETTINGS).clock(InstantSource.fixed(NOW)), disk);
  }

  private static SampleStore make() {
    try {
      SimulatedDisk disk = new SimulatedDisk();
      open(disk).close();
      Image empty = journalOf(disk);
      Image young;
      try (StoreManager store = open(disk)) {
        fill(store);
        young = journalOf(disk);
      }
      return new SampleStore(empty, young, rewound(Image.of(disk), empty));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Image journalOf(SimulatedDisk disk) throws IOException {
    Path segment = Image.ROOT.resolve("journal/0000000000000001.journal");
    return Image.EMPTY.with(segment, disk.readAll(segment).array());
  }

  /** Where the journal ends depends on timing, so the checkpoint is moved to an empty one. */
  private static Image rewound(Image stopped, Image empty) {
    Path checkpoint = stopped.find("checkpoint");
    byte[] bytes = stopped.files().get(checkpoint).clone();
    ByteBuffer positions = Checksums.view(bytes).position(FileKind.PREAMBLE_BYTES);
    JournalPosition.START.write(JournalPosition.START.write(positions));
    Path segment = empty.find(".journal");
    return stopped
        .without(name -> name.matches(".*\\.(journal|copy|spare)|stopped"))
        .with(checkpoint, new Checksums(bytes).wholeFile())
        .with(segment, empty.files().get(segment));
  }

  private static void fill(StoreManager store) {
    store.registerProducer(PRODUCER).join();
    store.registerProducer(PRODUCER + 1).join();
    store.releaseProducer(PRODUCER + 1).join();
    ExtentStore log = store.open(ExtentId.named("log"), OpenOptions.of(KeyPattern.INCREASING));
    for (int key = 10; key < 50; key += 10) {
      log.put(
          new Batch().add(key, new byte[9]).add(key + 2, new byte[0]).add(key + 5, new byte[3]));
    }
    log.put(new Batch().add(new byte[2]).add(new byte[5]));
    log.purge(0);
    log.commitAsync("reader", 2).join();
    log.retain(Retention.KEEP_ALL.withMaxAge(Duration.ofDays(1)));
    log.seal();

    OpenOptions rockstor = OpenOptions.of(KeyPattern.INCREASING).withEngine(Engine.ROCKSTOR);
    ExtentStore keyed = store.open(ExtentId.of(new UUID(1, 2)), rockstor);
    Batch batch = new Batch();
    for (int key = 0; key < 12; key++) {
      batch.add(3L * key, new byte[key % 4]);
    }
    keyed.putEncoded(batch.encode(), Ack.DURABLE, new RequestTag(PRODUCER, 1, 1, 0)).join();
    keyed.cancel(9);
    keyed.purge(3);

    ExtentStore jobs = store.open(ExtentId.named("jobs"), OpenOptions.of(KeyPattern.TIMER));
    jobs.put(Due.at(NOW), new byte[1]);
    jobs.cancel(jobs.put(Due.after(Duration.ofHours(1)), new byte[2]).address());
    jobs.put(Due.after(Duration.ofHours(2)), new byte[3]);
    store.open(ExtentId.named("gone"), OpenOptions.of(KeyPattern.RANDOM)).delete();
  }
}
