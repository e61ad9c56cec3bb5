package io.extentd.daemon.fuzz;

import com.code_intelligence.jazzer.api.BugDetectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What Jazzer calls, when {@code scripts/fuzz} runs it. */
public final class Fuzzer {
  private static Target target;

  private Fuzzer() {}

  /** Writes each target's seeds to a folder of its name, in the given one. */
  public static void main(String[] arguments) throws IOException {
    for (String name : Target.ALL.keySet()) {
      Path corpus = Files.createDirectories(Path.of(arguments[0], name));
      try (Target seeded = Target.ALL.get(name).get()) {
        List<byte[]> seeds = seeded.seeds();
        for (int i = 0; i < seeds.size(); i++) {
          Files.write(corpus.resolve("seed-" + i), seeds.get(i));
        }
      }
    }
  }

  /** Takes a target's name. */
  public static void fuzzerInitialize(String[] arguments) {
    BugDetectors.allowNetworkConnections(
        (host, port) -> host.equals("127.0.0.1") || host.equals("localhost"));
    target = Target.ALL.get(arguments[0]).get();
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    target.run(input);
  }

  public static void fuzzerTearDown() throws IOException {
    target.close();
  }
}
