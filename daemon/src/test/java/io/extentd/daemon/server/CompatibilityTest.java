package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Position;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.CheckpointFiles;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.repair.StoreRepair;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.CommandFormat;
import io.extentd.protocol.FrameType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Opens and replays what earlier releases wrote. If a test here fails, the code is at fault: a
 * fixture is never rewritten. {@code docs/file-formats.md} tells how to add one.
 */
class CompatibilityTest extends DaemonFixture {
  private static final String EXCHANGE = "exchange.txt";

  @TempDir private Path scratch;

  static List<Path> fixtures() throws IOException {
    try (Stream<Path> all = Files.list(Fixtures.ROOT)) {
      return all.filter(Files::isDirectory)
          .filter(
              path -> !path.getFileName().toString().startsWith(ClusterCompatibilityTest.PREFIX))
          .sorted()
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("fixtures")
  void aFixtureStillOpensAndReplays(Path fixture) throws Exception {
    assertThat(Fixtures.sums(fixture)).isEqualTo(Files.readString(fixture.resolve(Fixtures.SUMS)));
    for (String state : List.of("running", "stopped")) {
      checkStore(copy(fixture.resolve(state)), Files.readString(fixture.resolve(state + ".txt")));
    }
    IndexFixture.check(copy(fixture.resolve("library")));
    start();
    new Exchange(daemon.peer()).replay(fixture.resolve(EXCHANGE));
  }

  private static void checkStore(Path data, String listing) {
    assertSound(data);
    try (StoreManager store = StoreFixture.open(data)) {
      assertThat(StoreFixture.putTagged(store).address(0)).as("a retry").isZero();
      assertThat(StoreFixture.listing(store)).isEqualTo(listing);
      ExtentStore orders = store.open(ORDERS, INCREASING);
      Position last = orders.seekLast();
      assertThat(orders.put(bytes("new")))
          .isEqualTo(new Position(last.address() + 1, last.key() + 1));
    }
    assertSound(data);
  }

  private static void assertSound(Path data) {
    List<Object> findings = new ArrayList<>();
    new StoreRepair(data).verify(findings::add);
    assertThat(findings).isEmpty();
  }

  @Test
  void theFixturesHaveEveryKindOfFileInItsCurrentVersion() throws IOException {
    Set<String> found = new HashSet<>();
    for (Path file : Fixtures.files(Fixtures.ROOT)) {
      ByteBuffer start = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
      FileKind.of(start).ifPresent(kind -> found.add(kind + " " + FileKind.versionIn(start)));
    }
    assertThat(found)
        .containsAll(Stream.of(FileKind.values()).map(k -> k + " " + k.version()).toList());
  }

  @Test
  void theFixturesHaveEveryTypeOfFrame() throws IOException {
    Set<FrameType> found = new HashSet<>();
    List<Path> recordings = new ArrayList<>(List.of(ClusterFramesTest.FIXTURE));
    fixtures().forEach(fixture -> recordings.add(fixture.resolve(EXCHANGE)));
    for (Path recording : recordings) {
      for (String line : Files.readAllLines(recording)) {
        found.add(Exchange.typeOf(Exchange.bytesOf(line)));
      }
    }
    assertThat(found).contains(FrameType.values());
  }

  @Test
  void theFixturesHaveEveryCommandOfTheJournal() throws IOException {
    Set<Class<?>> found = new HashSet<>();
    for (Path fixture : fixtures()) {
      DataFolder data = new DataFolder(Disk.local(), copy(fixture.resolve("running")));
      Segments segments = new Segments(data.disk(), data.journal(), 0);
      JournalSalvage.walk(
          segments,
          new CheckpointFiles(data, segments).checkpoint().position(),
          new JournalSalvage.Visitor() {
            @Override
            public void record(ByteBuffer body) {
              while (body.hasRemaining()) {
                found.add(CommandFormat.read(body).getClass());
              }
            }

            @Override
            public void damage(DamageException damage, long lostBytes) {
              throw damage;
            }
          });
    }
    assertThat(found)
        .containsAll(
            Stream.of(Command.class.getDeclaredClasses()).filter(Class::isRecord).toList());
  }

  /** With {@code -Dfixture=NAME} the recording is kept as a new fixture. */
  @Test
  void recordsAFixture() throws Exception {
    Path fixture = Files.createDirectory(scratch.resolve("recording"));
    StoreFixture.record(fixture);
    IndexFixture.record(fixture.resolve("library"));
    try (TestDaemon recorded = new TestDaemon(scratch.resolve("data"), TestDaemon.ROOMY).serve()) {
      new ExchangeFixture(recorded.peer()).record(fixture.resolve(EXCHANGE));
    }
    Files.writeString(fixture.resolve(Fixtures.SUMS), Fixtures.sums(fixture));

    aFixtureStillOpensAndReplays(fixture);
    String name = System.getProperty("fixture");
    if (name != null) {
      assertThat(Fixtures.ROOT.resolve(name)).as("a fixture is never rewritten").doesNotExist();
      Fixtures.copy(fixture, Fixtures.ROOT.resolve(name));
    }
  }

  private Path copy(Path from) throws IOException {
    return Fixtures.copy(from, Files.createTempDirectory(scratch, "copy"));
  }
}
