package io.extentd.bench.system;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Site;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Where the systems' programs are.
 *
 * @param extentd the command to which {@code serve} and its options are added
 * @param peers the folder with a POM for each peer that runs from Maven jars
 * @param searchPath where programs are looked for, in the form of {@code PATH}
 */
public record Installation(List<String> extentd, Path peers, String searchPath) {
  /** Returns the programs of a checkout and of this machine. */
  public static Installation of(Path checkout) {
    return new Installation(
        List.of(checkout.resolve("bin/extentd").toString()),
        checkout.resolve("bench/peers"),
        System.getenv().getOrDefault("PATH", ""));
  }

  /** Returns extentd's command with some arguments. */
  public List<String> extentd(String... arguments) {
    return Stream.concat(extentd.stream(), Stream.of(arguments)).toList();
  }

  /** Returns the same programs, with extentd held to one of the shell's {@code ulimit} options. */
  public Installation limited(String option, long value) {
    String script = "ulimit " + option + " " + value + " && exec \"$@\"";
    Stream<String> shell = Stream.of("sh", "-c", script, "sh");
    return new Installation(Stream.concat(shell, extentd.stream()).toList(), peers, searchPath);
  }

  /** Returns the JVM that runs the benchmark. */
  public static String java() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** Finds a program, or says how to install it. */
  String program(String name, String debianPackage) {
    return Arrays.stream(searchPath.split(File.pathSeparator))
        .map(folder -> Path.of(folder, name))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () ->
                new RunFailedException(
                    name + " is missing; install it with: sudo apt-get install " + debianPackage))
        .toString();
  }

  /** Returns a peer's class path. Maven fetches its jars the first time. */
  String classPath(String peer, Site site) throws IOException {
    Path pom = peers.resolve(peer).resolve("pom.xml");
    Path list = pom.resolveSibling("target/classpath");
    if (!isCurrent(list, pom)) {
      List<String> command = List.of(program("mvn", "maven"), "-B", "-q", "-f", pom.toString());
      try {
        site.start("mvn", command).awaitSuccess();
      } catch (RunFailedException e) {
        throw new RunFailedException(
            peer + " is missing; install it with: mvn -f " + pom + "\n" + e.getMessage(), e);
      }
    }
    return Files.readString(list).strip();
  }

  private static boolean isCurrent(Path list, Path pom) throws IOException {
    return Files.exists(list)
        && Files.getLastModifiedTime(list).compareTo(Files.getLastModifiedTime(pom)) >= 0
        && Arrays.stream(Files.readString(list).strip().split(File.pathSeparator))
            .allMatch(jar -> Files.exists(Path.of(jar)));
  }
}
