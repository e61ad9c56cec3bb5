package io.extentd.daemon.cli;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.io.TempDirFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The daemon, with its default settings, on a real file system that fills up. */
@EnabledIfSystemProperty(
    named = FullDiskIT.PROPERTY,
    matches = ".+",
    disabledReason = "it needs a small file system; run scripts/full-disk as root")
class FullDiskIT extends WithProcesses {
  static final String PROPERTY = "extentd.smalldisk";

  private static final int PAYLOAD_BYTES = 4000;
  private static final int SMALL_BATCH = 8;
  private static final int BULK_BATCH = 100;

  static final class OnSmallDisk implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext context)
        throws IOException {
      return Files.createTempDirectory(Path.of(System.getProperty(PROPERTY)), "test");
    }
  }

  @TempDir(factory = OnSmallDisk.class)
  Path disk;

  private long diskBytes;
  private ProcessRun daemon;
  private ExtentClient client;

  @BeforeEach
  void start() throws IOException {
    diskBytes = Files.getFileStore(disk).getTotalSpace();
    assertThat(diskBytes).as("the size of a disk that is to be filled").isLessThan(1L << 30);
    startDaemon();
    client = ExtentClient.builder(server()).requestTimeout(Run.PATIENCE).connect();
  }

  @AfterEach
  void stop() {
    client.close();
  }

  @ParameterizedTest
  @CsvSource({"CHUNKY, 8", "CHUNKY, 100", "ROCKSTOR, 100"})
  void putsFillTheDiskAndResumeAfterEachPurge(Engine engine, int batch) throws IOException {
    Log log = new Log("log", engine);
    for (int round = 0; round < 3; round++) {
      log.fill(batch);
      log.check();
      if (round == 1) {
        daemon.kill();
        startDaemon();
        log.check();
      }
      log.purgeMost();
      Run.until(() -> log.tryPut(batch));
    }
    restartAndCheck(log);
  }

  @ParameterizedTest
  @EnumSource
  void removalsWorkWhenAnotherProgramTakesTheLastByte(Engine engine) throws IOException {
    Log log = new Log("log", engine);
    Log doomed = new Log("doomed", engine);
    doomed.put(diskBytes / 10);
    log.put(diskBytes / 3);
    CompletableFuture<Void> filling = CompletableFuture.runAsync(() -> log.fill(SMALL_BATCH));
    takeLastByte();
    filling.join();
    checkFull(log, doomed);

    daemon.kill();
    takeLastByte();
    startDaemon();
    checkFull(log, doomed);

    assertThat(daemon.terminate().status()).as(daemon.errors()).isZero();
    takeLastByte();
    startDaemon();
    checkFull(log, doomed);

    doomed.extent.delete();
    doomed.extent.close();
    log.purgeMost();
    Run.until(() -> log.tryPut(BULK_BATCH));
    restartAndCheck(log);
    assertThat(client.list(null, 10)).hasSize(1);
  }

  @ParameterizedTest
  @EnumSource
  void putsResumeWhenTheOtherProgramGivesTheSpaceBack(Engine engine) throws IOException {
    Log log = new Log("log", engine);
    for (int round = 0; round < 6; round++) {
      int batch = round % 2 == 0 ? BULK_BATCH : SMALL_BATCH;
      // With puts under way, the file system refuses some before the daemon sees that it is full.
      CompletableFuture<Void> filling = CompletableFuture.runAsync(() -> log.fill(batch));
      takeLastByte();
      filling.join();
      checkFull(log);
      Files.delete(disk.resolve("ballast"));
      Run.until(() -> log.tryPut(batch));
      log.purgeMost();
    }
    restartAndCheck(log);
  }

  private void startDaemon() throws IOException {
    daemon = serve("--data", disk.resolve("data").toString());
  }

  private void restartAndCheck(Log log) throws IOException {
    log.check();
    daemon.kill();
    startDaemon();
    log.check();
  }

  private void checkFull(Log... logs) throws IOException {
    takeLastByte();
    for (Log log : logs) {
      log.fill(SMALL_BATCH);
      log.check();
    }
    takeLastByte();
  }

  private void takeLastByte() throws IOException {
    try (FileChannel ballast = FileChannel.open(disk.resolve("ballast"), CREATE, APPEND)) {
      for (int bytes = 1 << 20; bytes > 0; ) {
        try {
          ballast.write(ByteBuffer.allocate(bytes));
        } catch (IOException e) {
          assertThat(e).hasMessageContaining("No space left");
          // Ext4 gives back what it had set aside for delayed writes, once they are made.
          ballast.force(true);
          bytes /= 2;
        }
      }
    }
  }

  /** An extent, and all that the daemon has acknowledged of it. */
  private final class Log {
    final Extent extent;
    private final TreeMap<Long, Long> seeds = new TreeMap<>();
    private long lastSeed;

    Log(String name, Engine engine) {
      extent =
          client.open(
              ExtentId.named(name), OpenOptions.of(KeyPattern.INCREASING).withEngine(engine));
    }

    void put(long bytes) {
      for (long done = 0; done < bytes; done += BULK_BATCH * PAYLOAD_BYTES) {
        Run.until(() -> tryPut(BULK_BATCH));
      }
    }

    /** Puts until that is refused, which must be before the disk's size has gone in. */
    void fill(int batch) {
      for (long bytes = 0; tryPut(batch); bytes += (long) batch * PAYLOAD_BYTES) {
        assertThat(bytes).isLessThan(diskBytes);
      }
    }

    /** Returns false for {@code DISK_FULL}, the only refusal allowed. */
    boolean tryPut(int count) {
      Batch batch = new Batch();
      long firstSeed = lastSeed + 1;
      while (batch.count() < count) {
        batch.add(payload(++lastSeed));
      }
      try {
        Positions positions = extent.put(batch);
        for (int i = 0; i < count; i++) {
          assertThat(seeds.put(positions.address(i), firstSeed + i)).isNull();
        }
        return true;
      } catch (ExtentException e) {
        assertThat(e.code()).as("%s%n%s", e, daemon.errors()).isEqualTo(ErrorCode.DISK_FULL);
        return false;
      }
    }

    void purgeMost() {
      long address = seeds.keySet().stream().skip(seeds.size() * 3L / 4).findFirst().orElseThrow();
      assertThat(extent.purge(address).address()).isEqualTo(address);
      seeds.headMap(address, true).clear();
    }

    void check() {
      Map<Long, Long> unread = new TreeMap<>(seeds);
      for (long address = 0; address != Position.EOX; ) {
        Page page = extent.getMany(address, Integer.MAX_VALUE, Position.EOX);
        for (Message message : page.messages()) {
          Long seed = unread.remove(message.address());
          assertThat(seed != null && Arrays.equals(message.payload(), payload(seed)))
              .as("%s is as it was acknowledged", message)
              .isTrue();
        }
        address = page.next().address();
      }
      assertThat(unread.keySet()).as("lost").isEmpty();
    }

    private static byte[] payload(long seed) {
      byte[] payload = new byte[PAYLOAD_BYTES];
      new SplittableRandom(seed).nextBytes(payload);
      return payload;
    }
  }
}
