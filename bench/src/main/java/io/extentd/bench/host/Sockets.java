package io.extentd.bench.host;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.extentd.bench.check.RunFailedException;
import java.io.IOException;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What the kernel holds for a server's connections, which a container's cap counts too. */
public final class Sockets {
  /** The bytes received, set aside and waiting to be sent. */
  private static final Pattern MEMORY =
      Pattern.compile("skmem:\\(r(\\d+),rb\\d+,t\\d+,tb\\d+,f(\\d+),w(\\d+)");

  private Sockets() {}

  /** Returns the memory of the TCP sockets on a local port. It needs iproute2's {@code ss}. */
  public static long bytes(int port) throws IOException {
    Process ss =
        new ProcessBuilder("ss", "--tcp", "--memory", "--numeric", "sport", "=", ":" + port)
            .redirectErrorStream(true)
            .start();
    String output = new String(ss.getInputStream().readAllBytes(), US_ASCII);
    if (ss.onExit().join().exitValue() != 0) {
      throw new RunFailedException("ss failed: " + output);
    }
    return MEMORY
        .matcher(output)
        .results()
        .flatMap(socket -> IntStream.rangeClosed(1, 3).mapToObj(socket::group))
        // What is set aside can be below zero for a moment, and ss prints it unsigned.
        .mapToLong(number -> (int) Long.parseLong(number))
        .sum();
  }
}
