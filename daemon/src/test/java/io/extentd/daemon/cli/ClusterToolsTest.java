package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Engine;
import io.extentd.Extent;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.client.ExtentClient;
import io.extentd.daemon.cli.InProcessRun.Gate;
import io.extentd.daemon.server.Fixtures;
import io.extentd.daemon.service.ThreeDaemons;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The offline commands on a killed node's folder, and on a cluster's backup. */
class ClusterToolsTest {
  private static final Path FIXTURE = Fixtures.ROOT.resolve("cluster-v1");

  @TempDir private Path scratch;

  private Path copyOf(String folder) throws IOException {
    return Fixtures.copy(FIXTURE.resolve(folder), scratch.resolve(folder));
  }

  private static Run run(String command, Path data, String... options) {
    return run(Stream.concat(Stream.of(command, "--data", "" + data), Stream.of(options)));
  }

  private static Run run(Stream<String> arguments) {
    return new InProcessRun(
        Map.of(), InputStream.nullInputStream(), Gate.OPEN, arguments.toArray(String[]::new));
  }

  private static Path first(Path root, String pattern) throws IOException {
    return Fixtures.files(root).stream()
        .filter(file -> file.toString().matches(pattern))
        .findFirst()
        .orElseThrow();
  }

  private static void spoil(Path file, String text) throws IOException {
    String bytes = Files.readString(file, ISO_8859_1);
    assertThat(bytes).contains(text);
    Files.writeString(file, bytes.replace(text, text.toUpperCase(Locale.ROOT)), ISO_8859_1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "b", "c", "backup"})
  void verifyAndDumpSeeAllChangesAndMakeNone(String folder) throws Exception {
    Path data = copyOf(folder);
    assertThat(Fixtures.files(data))
        .as("the chunk that was purged after the nodes' checkpoints")
        .noneMatch(file -> file.toString().matches(".*1/(store/)?chunks/.*-0+\\.chunk"));

    assertThat(run("verify", data).succeeds())
        .endsWith("group 1: sound: 15 messages in 3 extents", "sound: 15 messages in 3 extents");
    assertThat(String.join("\n", run("dump", data).succeeds()))
        .contains("group 1, in " + data, "order 2", "order 5", "price 5", "job 5")
        .doesNotContain("order 1", "price 1");
    assertThat(run("dump", data, "prices", "--messages", "--json").succeeds())
        .hasSize(5)
        .allMatch(line -> line.endsWith(",\"group\":1}"));
    assertThat(Fixtures.sums(data)).isEqualTo(Fixtures.sums(FIXTURE.resolve(folder)));
  }

  @Test
  void dumpShowsTheCommandsOfAReplicasLog() throws IOException {
    assertThat(run("dump", copyOf("a"), "orders", "--journal", "--json").succeeds())
        .map(line -> Run.field(line, "command"))
        .containsExactly("append", "append", "append", "purge");
  }

  @Test
  void verifyNamesTheGroupTheFileAndTheAddressesThatAReplicaHasLost() throws IOException {
    Path data = copyOf("a");
    Path chunk = first(data, ".*-0+2\\.chunk");
    spoil(chunk, "order 2");
    Run verify = run("verify", data);
    assertThat(verify.fails(1, "CORRUPT"))
        .contains("move " + chunk.resolve("../../..").normalize() + " away");
    assertThat(verify.lines())
        .anyMatch(line -> line.startsWith("group 0: sound"))
        .anyMatch(line -> line.startsWith("group 1: damaged: " + chunk))
        .contains("group 1: lost: 1 message of \"orders\" at address 2");
  }

  @Test
  void verifyFindsDamageToALogAndAMissingStore() throws IOException {
    Path data = copyOf("a");
    Path log = first(data, ".*1/current/log_inprogress.*");
    spoil(log, "price 4");
    Path store = first(data, ".*0/store/checkpoint").getParent();
    Files.move(store, scratch.resolve("away"));
    Run verify = run("verify", data);
    verify.fails(1, "CORRUPT");
    assertThat(verify.lines())
        .contains("group 0: damaged: " + store + ": it is missing")
        .anyMatch(line -> line.startsWith("group 1: damaged: " + log));
  }

  @ParameterizedTest
  @ValueSource(strings = {"repair", "compact"})
  void noCommandChangesAReplica(String command) throws Exception {
    Path data = copyOf("a");
    assertThat(run(command, data).fails(1, "UNSUPPORTED")).contains("the node fetches it");
    Run ofReplica = run(command, first(data, ".*1/store/checkpoint").getParent());
    assertThat(ofReplica.status()).isEqualTo(2);
    assertThat(ofReplica.errors()).contains("give --data " + data);
    assertThat(Fixtures.sums(data)).isEqualTo(Fixtures.sums(FIXTURE.resolve("a")));
  }

  @Test
  void aDamagedBackupIsRepairedInItsParts() throws IOException {
    Path data = copyOf("backup");
    spoil(first(data, ".*-0+2\\.chunk"), "order 2");
    assertThat(run("verify", data).fails(1, "CORRUPT")).endsWith("extentd repair --data " + data);
    run("compact", data).fails(1, "UNSUPPORTED");
    assertThat(run("repair", data).succeeds())
        .endsWith("repaired: 14 messages in 3 extents; 1 message lost");
    StoreManager.open(data).close();
    assertThat(run("verify", data).succeeds()).containsExactly("sound: 14 messages in 3 extents");
  }

  @Test
  void aClusterIsFoundedFromAnothersBackupAndNoToolRunsBesideANode() throws IOException {
    Path backup = scratch.resolve("new/b");
    List<ExtentId> ids = IntStream.range(0, 8).mapToObj(i -> ExtentId.named("e" + i)).toList();
    Map<ExtentId, Position> put = new HashMap<>();
    try (ThreeDaemons cluster = cluster("old", 2);
        ExtentClient client = cluster.startAll()) {
      for (ExtentId id : ids) {
        Engine engine = Engine.values()[put.size() % 2];
        OpenOptions options = OpenOptions.of(KeyPattern.INCREASING).withEngine(engine);
        put.put(id, client.open(id, options).put(id.toString().getBytes(UTF_8)));
      }
      run(Stream.of("backup", "" + backup, "--server", cluster.servers())).succeeds();
      for (String command : List.of("verify", "dump", "repair", "compact")) {
        run(command, scratch.resolve("old/a")).fails(1, "LOCKED");
      }
    }
    assertThat(run("verify", backup).succeeds())
        .hasSize(3)
        .noneMatch(line -> line.contains(" 0 messages"));
    assertThat(run("verify", scratch.resolve("old/a")).succeeds()).hasSize(4);

    try (ThreeDaemons cluster = cluster("new", 1)) {
      cluster.start("b");
      run("repair", backup).fails(1, "LOCKED");
      try (ExtentClient client = cluster.startAll()) {
        for (ExtentId id : ids) {
          Extent extent = client.open(id, OpenOptions.of(KeyPattern.INCREASING));
          assertThat(extent.seekLast()).isEqualTo(put.get(id));
          assertThat(extent.getMany(0, 1, Position.EOX).messages().get(0).text())
              .isEqualTo(id.toString());
        }
      }
    }
  }

  private ThreeDaemons cluster(String folder, int groups) {
    return new ThreeDaemons(scratch.resolve(folder), Settings.EMPTY.with("cluster.groups", groups));
  }
}
