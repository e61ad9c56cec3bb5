package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Runs the launcher in a small checkout, with scripts that stand in for Java and Maven. */
class LauncherIT extends WithProcesses {
  /** Prints its jar and the program's arguments, and stays if the first is "serve". */
  private static final String JAVA =
      """
      case "$*" in
        --list-modules) echo jdk.compiler; exit ;;
        *ClassList*) exit 1 ;;
      esac
      while [ "$1" != -jar ]; do options="$options $1"; shift; done
      cat "$2"; shift 2
      printf '%s\\n' "$@" "$options"
      [ "$1" != serve ] || read -r _
      """;

  /** Makes a jar that holds the one source file. */
  private static final String MAVEN =
      """
      case "$*" in *--version*) echo "Apache Maven ${VERSION:-3.9.0}"; exit ;; esac
      echo chatter; cat >/dev/null
      ! grep broken daemon/src/main/source || exit 1
      mkdir -p daemon/target/lib && cp daemon/src/main/source daemon/target/extentd.jar
      """;

  private static final String BUILDING = "extentd: building";

  private Path checkout;
  private Path jdk;

  @BeforeEach
  void layOut() throws IOException {
    checkout = folder.resolve("a checkout");
    jdk = folder.resolve("a jdk");
    for (String module : List.of("model", "protocol", "extent", "daemon")) {
      write(checkout.resolve(module + "/pom.xml"), "");
      write(checkout.resolve(module + "/src/main/source"), "first\n");
    }
    write(checkout.resolve("pom.xml"), "");
    write(checkout.resolve(".mvn/jvm.config"), "");
    write(checkout.resolve("bin/extentd"), Files.readString(Path.of(LAUNCHER)));
    Files.createSymbolicLink(folder.resolve("link"), Path.of("a checkout/bin/extentd"));
    write(jdk.resolve("release"), "JAVA_VERSION=\"17.0.1\"\n");
    write(jdk.resolve("bin/java"), "#!/bin/sh\n" + JAVA);
    write(jdk.resolve("bin/mvn"), "#!/bin/sh\n" + MAVEN);
  }

  @Test
  void itBuildsOnceForTwoAtATimeAndAgainOnlyWhenASourceChanges() throws IOException {
    List<Run> both = List.of(launch("put", "a b", "*"), launch("put", "a b", "*"));
    for (Run run : both) {
      assertThat(run.status()).isZero();
      assertThat(run.lines()).startsWith("first", "put", "a b", "*");
    }
    assertThat(both.get(0).errors() + both.get(1).errors()).startsWith(BUILDING).hasLineCount(1);
    assertThat(launch("list").succeeds()).startsWith("first");

    edit("second");
    assertThat(launch("list").awaitLines(1)).startsWith("second");
  }

  @Test
  void aBuildIsKeptWhileAProcessRunsFromIt() throws IOException {
    ProcessRun daemon = launch("serve");
    daemon.awaitLines(1);
    edit("second");
    assertThat(launch("list").status()).isZero();
    edit("third");
    assertThat(launch("list").status()).isZero();
    assertThat(builds()).containsExactlyInAnyOrder("first\n", "third\n");
  }

  @Test
  void aFailedBuildShowsWhyAndRunsNothingStale() throws IOException {
    assertThat(launch("list").status()).isZero();
    edit("broken");
    Run run = launch("list");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.errors()).contains("chatter", "the build failed");
    assertThat(run.bytes()).isEmpty();
  }

  @Test
  void theUsersJvmOptionsComeLastAndMayChooseTheCollector() throws IOException {
    ProcessBuilder command = launcher("list");
    command.environment().put("EXTENTD_JAVA_OPTS", "-Xmx2g -XX:+UseG1GC");
    assertThat(start(command).awaitLines(3).get(2))
        .endsWith(" -Xmx2g -XX:+UseG1GC")
        .doesNotContain("Serial");
  }

  @Test
  void aMissingOrOldToolIsNamedInOneLine() throws IOException {
    ProcessBuilder oldMaven = launcher("list");
    oldMaven.environment().put("VERSION", "3.5.4");
    assertRefused(start(oldMaven), "Maven 3.5.4 is too old");

    write(jdk.resolve("release"), "JAVA_VERSION=\"1.8.0_392\"\n");
    assertRefused(launch("list"), "is Java 1.8.0_392; install 17 or later");

    Files.delete(jdk.resolve("bin/java"));
    assertRefused(launch("list"), "which has no bin/java");
  }

  private static void assertRefused(Run run, String cause) {
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.errors()).startsWith("extentd: ").contains(cause).hasLineCount(1);
  }

  private ProcessRun launch(String... arguments) throws IOException {
    return start(launcher(arguments));
  }

  private ProcessBuilder launcher(String... arguments) {
    ProcessBuilder command = command("./link");
    command.command().addAll(List.of(arguments));
    command.environment().remove("EXTENTD_JAR");
    command.environment().put("JAVA_HOME", jdk.toString());
    command.environment().merge("PATH", jdk + "/bin", (path, first) -> first + ":" + path);
    return command;
  }

  private void edit(String source) throws IOException {
    write(checkout.resolve("daemon/src/main/source"), source + "\n");
  }

  private List<String> builds() throws IOException {
    List<String> sources = new ArrayList<>();
    try (Stream<Path> files = Files.walk(checkout.resolve("target"))) {
      for (Path jar : files.filter(file -> file.endsWith("extentd.jar")).toList()) {
        sources.add(Files.readString(jar));
      }
    }
    return sources;
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
  }
}
