package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.daemon.cli.InProcessRun.Gate;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DumpCommandTest {
  private static final ExtentId ORDERS = ExtentId.named("orders");
  private static Path data;

  /** A backup has its changes in the journal, as a killed store does. */
  @BeforeAll
  static void fill(@TempDir Path folder) {
    data = folder.resolve("copy");
    try (StoreManager store =
        StoreManager.builder(folder.resolve("live"))
            .settings(Settings.EMPTY.with("journal.segmentsize", "64KiB"))
            .clock(() -> Instant.parse("2027-01-01T09:00:00Z"))
            .open()) {
      ExtentStore orders = store.open(ORDERS, OpenOptions.of(KeyPattern.INCREASING));
      orders.put(10, "one\nbook".getBytes(UTF_8));
      orders.put(20, new byte[] {-1, 0});
      orders.put(30, new byte[100_000]);
      orders.commitAsync("billing", 1).join();
      store
          .open(ExtentId.named("jobs"), OpenOptions.of(KeyPattern.TIMER))
          .put(Due.after(Duration.ofHours(1)), "later".getBytes(UTF_8));
      store.backup(data);
    }
  }

  private static Run dump(String... options) {
    return dump(Gate.OPEN, options);
  }

  private static Run dump(Gate gate, String... options) {
    String[] arguments =
        Stream.concat(Stream.of("dump", "--data", data.toString()), Stream.of(options))
            .toArray(String[]::new);
    return new InProcessRun(Map.of(), InputStream.nullInputStream(), gate, arguments);
  }

  @Test
  void peopleGetTheExtentsAndALineForEachMessage() {
    assertThat(String.join("\n", dump("--count", "2").succeeds()))
        .matches(
            """
            KEYS .* EXTENT
            timer +rockstor +1 .* jobs
            increasing +chunky +3 .* orders
              consumer "billing" goes on at 1

            messages of "jobs"
              address \\d+, key \\d+, due 2027-01-01T10:00:00Z: later

            messages of "orders"
              address 0, key 10: one.u000abook
              address 1, key 20, in Base64: /wA=\
            """);
  }

  @Test
  void oneExtentAndARangeCanBeChosen() {
    List<String> lines = dump("orders", "--from", "1", "--before", "2", "--json").succeeds();
    assertThat(lines).hasSize(2);
    assertThat(lines.get(0))
        .startsWith("{\"type\":\"extent\",\"id\":\"" + ORDERS.uuid())
        .endsWith("\"consumers\":{\"billing\":\"1\"}}");
    assertThat(lines.get(1).replace('"', '\''))
        .isEqualTo(
            "{'type':'message','id':'%s','name':'orders','address':'1','key':'20','base64':'/wA='}",
            ORDERS.uuid());
    assertThat(dump("payments").fails(1, "NOT_FOUND")).contains("payments", "--extents");
  }

  @Test
  void theFilesAndTheJournalNameTheirExtents() {
    assertThat(dump("orders", "--files").succeeds())
        .hasSize(2)
        .last()
        .asString()
        .matches("chunk +1 .*\\.chunk of \"orders\"");
    List<String> commands = dump("--journal", "--json").succeeds();
    assertThat(commands.stream().map(c -> Run.field(c, "command") + " " + Run.field(c, "name")))
        .containsExactly(
            "create orders",
            "append orders",
            "append orders",
            "append orders",
            "consume orders",
            "create jobs",
            "insert jobs");
    assertThat(commands.get(2)).contains("\"messages\":\"1\",\"first\":\"1\"");
  }

  @Test
  void aClosedPipeIsSuccessAndAFullDiskIsNot() {
    assertThat(dump(Gate.failing("Broken pipe")).succeeds()).isEmpty();
    assertThat(dump(Gate.failing("No space left on device")).fails(1, "IO_ERROR"))
        .contains("cannot write the output");
  }
}
