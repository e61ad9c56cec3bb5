package io.extentd.daemon.server;

import static io.extentd.daemon.service.ThreeDaemons.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.AssignedKeys;
import io.extentd.Due;
import io.extentd.Extent;
import io.extentd.ExtentId;
import io.extentd.Extents;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.client.ExtentClient;
import io.extentd.daemon.service.ThreeDaemons;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Opens what an earlier release's cluster left when its three nodes were killed, and its backup.
 * Each store's checkpoint has the first half of the changes, and only the logs have the rest.
 */
class ClusterCompatibilityTest {
  static final String PREFIX = "cluster-";

  /** The rosters and the logs hold the nodes' addresses, so these never change. */
  private static final String NETWORK = "127.74.20";

  private static final Settings SETTINGS =
      Settings.EMPTY.with("cluster.groups", 1).with("chunky.chunksize", "1KiB");
  private static final ExtentId ORDERS = ExtentId.named("orders");
  private static final ExtentId PRICES = ExtentId.named("prices");
  private static final ExtentId JOBS = ExtentId.named("jobs");
  private static final Instant DUE = Instant.parse("2100-01-01T00:00:00Z");

  @TempDir private Path scratch;

  static List<Path> fixtures() throws IOException {
    try (Stream<Path> all = Files.list(Fixtures.ROOT)) {
      return all.filter(Files::isDirectory)
          .filter(path -> path.getFileName().toString().startsWith(PREFIX))
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("fixtures")
  void aClusterAndItsBackupStillOpen(Path fixture) throws Exception {
    assertThat(Fixtures.sums(fixture)).isEqualTo(Files.readString(fixture.resolve(Fixtures.SUMS)));
    Fixtures.copy(fixture, scratch);
    try (StoreManager joined = StoreManager.open(scratch.resolve("backup"))) {
      check(joined);
    }
    try (ThreeDaemons cluster = new ThreeDaemons(scratch, NETWORK, SETTINGS);
        ExtentClient client = cluster.startAll()) {
      check(client);
    }
  }

  private static Extent open(Extents store, ExtentId id) {
    KeyPattern other = id.equals(PRICES) ? KeyPattern.RANDOM : KeyPattern.TIMER;
    return store.open(id, OpenOptions.of(id.equals(ORDERS) ? KeyPattern.INCREASING : other));
  }

  private static List<String> texts(Extent extent) {
    return extent.getMany(0, 100, Position.EOX).messages().stream()
        .map(message -> message.text().strip())
        .toList();
  }

  private static void check(Extents store) {
    Extent orders = open(store, ORDERS);
    assertThat(texts(orders)).containsExactly("order 2", "order 3", "order 4", "order 5");
    assertThat(texts(open(store, PRICES)))
        .containsExactly("price 0", "price 2", "price 3", "price 4", "price 5");
    assertThat(open(store, JOBS).info().messages()).isEqualTo(6);
    assertThat(AssignedKeys.time(open(store, JOBS).seekLast().key())).isEqualTo(DUE.plusSeconds(5));
    assertThat(orders.put(new byte[1]).address()).isEqualTo(6);
  }

  private static void fill(Extents store, int from) {
    for (int i = from; i < from + 3; i++) {
      open(store, ORDERS).put(("order " + i + " ".repeat(600)).getBytes(UTF_8));
      open(store, PRICES).put(i, ("price " + i).getBytes(UTF_8));
      open(store, JOBS).put(Due.at(DUE.plusSeconds(i)), ("job " + i).getBytes(UTF_8));
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "fixture", matches = ".+")
  void recordsAFixture() throws Exception {
    Path fixture = Fixtures.ROOT.resolve(PREFIX + System.getProperty("fixture"));
    assertThat(fixture).as("a fixture is never rewritten").doesNotExist();
    try (ThreeDaemons cluster = new ThreeDaemons(scratch, NETWORK, SETTINGS);
        ExtentClient client = cluster.startAll()) {
      fill(client, 0);
      awaitNoLag(client);
    }
    try (ThreeDaemons cluster = new ThreeDaemons(scratch, NETWORK, SETTINGS);
        ExtentClient client = cluster.startAll()) {
      fill(client, 3);
      open(client, ORDERS).purge(1);
      open(client, PRICES).cancel(1);
      client.backup(scratch.resolve("backup"));
      awaitNoLag(client);
      Fixtures.copy(scratch, fixture);
    }
    Files.writeString(fixture.resolve(Fixtures.SUMS), Fixtures.sums(fixture));
  }

  private static void awaitNoLag(ExtentClient client) {
    soon()
        .during(Duration.ofSeconds(2))
        .until(
            () ->
                client.cluster().groups().get(1).replicas().stream()
                    .allMatch(replica -> replica.lagEntries() == 0));
  }
}
