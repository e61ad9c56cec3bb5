package io.extentd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.bench.system.Installation;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The command line, on a machine that has no peers and whose daemon does not start. */
class BenchTest {
  @TempDir Path folder;
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int run(String commandLine) {
    Installation nothing = new Installation(List.of("false"), folder, folder.toString());
    return new Bench(nothing, folder, new PrintWriter(out), new PrintWriter(err))
        .execute(commandLine.split(" "));
  }

  @Test
  void aSystemThatIsMissingOrBrokenIsReportedAndTheRestRun() {
    assertThat(run("stream-put --json --count 10000 --repeats 2 --systems extentd,redis,disk"))
        .isEqualTo(1);

    assertThat(err.toString())
        .contains("extentd exited with status 1")
        .contains("redis-server is missing; install it with: sudo apt-get install redis-server");
    assertThat(out.toString().lines())
        .singleElement()
        .asString()
        .startsWith("{\"workload\":\"stream-put\",\"system\":\"disk\",\"figure\":")
        .containsPattern("\"runs\":\\[[\\d.]+,[\\d.]+]");
    assertThat(folder).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "stream-putt | there is no workload stream-putt",
        "timer-put --systems kafka | timer-put runs only on [extentd, redis]",
        "--systems mysql | mysql",
        "--repeats 0 | --repeats must be at least 1",
        "--count 5 | --count must be from 1000"
      })
  void wrongUsageIsNamedBeforeAnythingStarts(String commandLine, String complaint) {
    assertThat(run(commandLine)).isEqualTo(2);

    assertThat(err.toString()).contains(complaint).hasLineCount(1);
    assertThat(folder).isEmptyDirectory();
  }
}
