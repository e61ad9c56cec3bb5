package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Backup;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.Extents;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Retention;
import io.extentd.client.ExtentClient;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.extent.repair.StoreRepair;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests.Numbered;
import io.extentd.protocol.Requests.Plain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class BackupTest extends DaemonFixture {
  private static final ExtentId JOBS = ExtentId.of("jobs");

  private Path copy;

  @BeforeEach
  void nameTheCopy(@TempDir Path elsewhere) {
    copy = elsewhere.resolve("backups/monday");
  }

  @ParameterizedTest
  @EnumSource(names = {"EMBEDDED", "SOCKET"})
  void aCopyIsTheStoreAsItWasThoughWritersGoOn(Access access) throws IOException {
    start();
    Retention retention = Retention.KEEP_ALL.withMaxBytes(1 << 30);
    ExtentStore orders = fill(12);
    orders.retain(retention);
    orders.commitAsync("billing", 2).join();
    Extent jobs = daemon.store.open(JOBS, TIMER);
    jobs.put(Due.after(Duration.ofDays(1)), bytes("later"));
    List<Message> messages = readAll(orders);
    List<Message> timers = readAll(jobs);
    AtomicBoolean begun = new AtomicBoolean();

    Backup backup =
        access
            .reach(daemon)
            .backup(
                copy,
                (copiedBytes, totalBytes) -> {
                  if (!begun.getAndSet(true)) {
                    orders.purge(orders.put(bytes("too late")).address());
                    jobs.delete();
                  }
                });

    assertThat(files(copy)).hasSize(backup.files());
    assertThat(files(copy).stream().mapToLong(file -> file.toFile().length()).sum())
        .isEqualTo(backup.bytes());
    try (Stream<Path> all = Files.walk(copy)) {
      for (Path path : all.toList()) {
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
            .endsWith("------");
      }
    }
    try (StoreManager restored = StoreManager.open(copy, TestDaemon.TINY)) {
      ExtentStore restoredOrders = restored.open(ORDERS, INCREASING);
      assertThat(readAll(restoredOrders)).isEqualTo(messages);
      assertThat(restoredOrders.consumer("billing")).hasValue(2);
      assertThat(restoredOrders.info().retention()).isEqualTo(retention);
      assertThat(readAll(restored.open(JOBS, TIMER))).isEqualTo(timers);
    }
    awaitNoChunks();
  }

  @Test
  void aFolderInUseIsRefusedUntouched() throws IOException {
    start();
    Extents client = daemon.client();
    Path file = Files.writeString(Files.createDirectories(copy).resolve("notes"), "mine");

    assertThat(assertRefused(ErrorCode.INVALID_ARGUMENT, () -> client.backup(copy)))
        .hasMessageContaining("not empty");
    assertThat(assertRefused(ErrorCode.INVALID_ARGUMENT, () -> client.backup(file)))
        .hasMessageContaining("is a file");
    assertThat(assertRefused(ErrorCode.IO_ERROR, () -> client.backup(file.resolve("below"))))
        .hasMessageNotContaining("Exception");
    assertThat(files(copy)).containsExactly(file);

    Files.delete(file);
    client.backup(copy);
    try (StoreManager restored = StoreManager.open(copy, TestDaemon.TINY)) {
      assertThat(restored.list(null, 1)).isEmpty();
    }
  }

  @Test
  void aCopyThatLosesItsConnectionIsNeverOpenedAndPinsNothing() {
    start();
    ExtentStore orders = fill(40);
    Proxy proxy = daemon.proxy();
    ExtentClient client = daemon.own(ExtentClient.connect(proxy.address()));
    AtomicBoolean begun = new AtomicBoolean();

    ExtentException error =
        assertRefused(
            ErrorCode.CLOSED,
            () ->
                client.backup(
                    copy,
                    (copiedBytes, totalBytes) -> {
                      if (!begun.getAndSet(true)) {
                        orders.purge(Position.EOX);
                        proxy.bounce();
                      }
                    }));

    assertThat(error).hasMessageContaining(copy + " is unfinished");
    assertThat(assertRefused(ErrorCode.CORRUPT, () -> StoreManager.open(copy)))
        .hasMessageContaining("a backup that has not finished");
    assertRefused(ErrorCode.CORRUPT, () -> StoreManager.openOffline(copy, ORDERS));
    assertRefused(ErrorCode.CORRUPT, () -> new StoreRepair(copy).repair(finding -> {}));
    assertThat(assertRefused(ErrorCode.INVALID_ARGUMENT, () -> client.backup(copy)))
        .hasMessageContaining("unfinished backup");
    awaitNoChunks();
  }

  @Test
  void aDamagedStoreIsCopiedAndTheDamageReported() throws IOException {
    start();
    fill(2);
    daemon.restart();
    Path chunk = files(folder.resolve("chunks")).get(0);
    byte[] content = Files.readAllBytes(chunk);
    content[1000] ^= 1;
    Files.write(chunk, content);

    assertThat(assertRefused(ErrorCode.CORRUPT, () -> daemon.client().backup(copy)))
        .hasMessageContainingAll("the copy is finished", chunk.toString());
    try (ExtentStore restored = StoreManager.openOffline(copy, ORDERS)) {
      assertRefused(ErrorCode.CORRUPT, () -> restored.get(0));
      assertThat(restored.get(1).message()).isEqualTo(message(1));
    }
  }

  @Test
  void backupsAreBoundedAndEachEndsOnce() {
    start("limits.backups=1");
    Peer peer = daemon.peer().greet();
    long snapshot = peer.ask(FrameType.SNAPSHOT, Fields.NONE).id();

    assertThat(assertRefused(ErrorCode.LIMIT_EXCEEDED, () -> daemon.client().backup(copy)))
        .hasMessageContaining("limits.backups");
    assertThat(copy).doesNotExist();
    long empty = peer.send(FrameType.SNAPSHOT_READ, new Numbered(snapshot, 0));
    peer.expectError(empty, ErrorCode.INVALID_ARGUMENT);

    peer.ask(FrameType.SNAPSHOT_CLOSE, new Plain(snapshot));
    peer.ask(FrameType.SNAPSHOT_CLOSE, new Plain(snapshot));
    peer.expectError(
        peer.send(FrameType.SNAPSHOT_READ, new Numbered(snapshot, 1)), ErrorCode.CLOSED);
    assertThat(daemon.gauge("server.backups")).isZero();
  }

  @Test
  void aClientThatVanishesWhileItsSnapshotIsTakenPinsNothing() {
    start();
    ExtentStore orders = fill(2);
    daemon.holdCommits();
    var held = orders.putAsync(bytes("holds up the commit thread"));
    Peer peer = daemon.peer().greet();
    peer.send(FrameType.SNAPSHOT, Fields.NONE);
    soon().until(() -> daemon.gauge("server.backups") == 1);
    peer.close();
    soon().until(() -> daemon.gauge("server.connections") == 0);
    daemon.releaseCommits();

    orders.purge(held.join().address());
    awaitNoChunks();
  }

  @Test
  void aClientThatStopsReadingLosesItsSnapshot() {
    start("server.backuptimeout=100ms");
    ExtentStore orders = fill(40);
    Peer peer = daemon.peer().greet();
    long snapshot = peer.ask(FrameType.SNAPSHOT, Fields.NONE).id();
    for (int i = 0; i < 100; i++) {
      peer.send(FrameType.SNAPSHOT_READ, new Numbered(snapshot, -1));
    }

    orders.purge(Position.EOX);
    awaitNoChunks();
    assertThat(daemon.gauge("server.connections")).isOne();
  }

  private ExtentStore fill(int messages) {
    ExtentStore orders = daemon.store.open(ORDERS, INCREASING);
    for (int i = 0; i < messages; i++) {
      orders.put(i, message(i).payload());
    }
    return orders;
  }

  private static Message message(int address) {
    byte[] payload = new byte[200 << 10];
    new Random(address).nextBytes(payload);
    return new Message(address, address, payload);
  }

  private void awaitNoChunks() {
    soon().until(() -> daemon.gauge("server.backups") == 0);
    soon().untilAsserted(() -> assertThat(folder.resolve("chunks")).isEmptyDirectory());
  }

  private static List<Path> files(Path root) throws IOException {
    try (Stream<Path> all = Files.walk(root)) {
      return all.filter(Files::isRegularFile).sorted().toList();
    }
  }
}
