package io.extentd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Result;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Installation;
import io.extentd.bench.workload.Size;
import io.extentd.bench.workload.Systems;
import io.extentd.bench.workload.Workload;
import io.extentd.bench.workload.Workloads;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs every workload at a tiny size on a real daemon, and judges no figure. It starts dozens of
 * JVMs, so it runs only when named, as CI does.
 */
@Execution(ExecutionMode.CONCURRENT)
class WorkloadsCheck {
  // Each from a list of its own, because the index workloads of one list share their data.
  static Stream<Named<Workload>> workloads() {
    Size size = new Size(1000, OptionalLong.empty());
    return IntStream.range(0, Workloads.all(size).size())
        .mapToObj(i -> Workloads.all(size).get(i))
        // Three daemons and a failover take too long here, however few the messages.
        .filter(workload -> !workload.name().equals("cluster-put"))
        .map(workload -> Named.of(workload.name(), workload));
  }

  @ParameterizedTest
  @MethodSource("workloads")
  void passesItsChecksAndGivesAFigure(Workload workload, @TempDir Path folder) throws IOException {
    Systems systems = new Systems(new Installation(daemonFromClassPath(), folder, ""));
    Result result;
    try (Site site = Site.in(folder, "run")) {
      result = new Contest(workload, systems, news -> {}).run(List.of(Entrant.EXTENTD), 1, site);
    }

    assertThat(result.failures()).isEmpty();
    assertThat(result.rows()).hasSize(1);
    assertThat(result.rows().get(0).figure()).isPositive().isFinite();
    assertThat(result.targets())
        .isNotEmpty()
        .filteredOn(target -> target.name().contains("early"))
        .allMatch(Target::met);
    assertThat(folder).isEmptyDirectory();
  }

  // The launcher would call Maven again.
  private static List<String> daemonFromClassPath() {
    List<String> command = new ArrayList<>(List.of(Installation.java(), "-XX:TieredStopAtLevel=1"));
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(flag -> flag.startsWith("--") || flag.startsWith("-XX:+Use"))
        .forEach(command::add);
    command.addAll(
        List.of("-cp", System.getProperty("java.class.path"), "io.extentd.daemon.cli.Main"));
    return command;
  }
}
