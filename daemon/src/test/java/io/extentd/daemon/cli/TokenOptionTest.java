package io.extentd.daemon.cli;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A token's file may be a pipe, as in {@code --token-file <(pass extentd)}. */
class TokenOptionTest {
  @TempDir Path folder;

  @Test
  void theFileIsReadOnceHoweverManyAttemptsItTakesToConnect() throws IOException {
    Path file = Files.writeString(folder.resolve("token"), "a token");
    try (ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"))) {
      new Thread(() -> drainAndHangUp(listener, file), "no daemon").start();
      String[] words = {
        "list", "--server", "127.0.0.1:" + listener.getLocalPort(), "--token-file", file.toString()
      };

      new InProcessRun(Map.of(), InputStream.nullInputStream(), InProcessRun.Gate.OPEN, words)
          .fails(1, "UNAVAILABLE");
    }
  }

  @SuppressWarnings("try") // The attempt is only held, until the file is as empty as a used pipe.
  private static void drainAndHangUp(ServerSocket listener, Path file) {
    try {
      while (true) {
        try (Socket attempt = listener.accept()) {
          Files.writeString(file, "");
        }
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }
}
