package io.extentd.daemon.server;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/** The folders that earlier releases wrote, which tests use only by way of a copy. */
public final class Fixtures {
  public static final Path ROOT = Path.of("src", "test", "fixtures");
  public static final String SUMS = "SHA256SUMS";

  private Fixtures() {}

  public static Path copy(Path from, Path to) throws IOException {
    for (Path file : files(from)) {
      Path target = to.resolve(from.relativize(file));
      Files.createDirectories(target.getParent());
      Files.write(target, Files.readAllBytes(file));
    }
    return to;
  }

  /** Returns what {@link #SUMS} should hold. */
  public static String sums(Path fixture) throws IOException, NoSuchAlgorithmException {
    StringBuilder sums = new StringBuilder();
    for (Path file : files(fixture)) {
      if (!file.endsWith(SUMS)) {
        byte[] sum = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(file));
        sums.append(HexFormat.of().formatHex(sum) + "  " + fixture.relativize(file) + "\n");
      }
    }
    return sums.toString();
  }

  public static List<Path> files(Path root) throws IOException {
    try (Stream<Path> all = Files.walk(root)) {
      return all.filter(Files::isRegularFile).sorted().toList();
    }
  }
}
