package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A command on a thread of the test's process. */
final class InProcessRun extends Run {
  /** What the command's standard output does before it takes each write. */
  interface Gate {
    Gate OPEN = () -> {};

    static Gate failing(String reason) {
      return () -> {
        throw new IOException(reason);
      };
    }

    void pass() throws IOException;
  }

  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();
  private final CompletableFuture<Runnable> stopAction = new CompletableFuture<>();
  private final CompletableFuture<Integer> status;

  InProcessRun(Map<String, String> variables, InputStream in, Gate gate, String... arguments) {
    OutputStream gated =
        new OutputStream() {
          @Override
          public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
          }

          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            gate.pass();
            out.write(bytes, offset, length);
          }
        };
    Terminal terminal =
        new Terminal(
            in,
            gated,
            new PrintStream(err, true, UTF_8),
            variables,
            "",
            () -> false,
            new Signals() {
              @Override
              public void onStop(Runnable action, Duration patience) {
                stopAction.complete(action);
              }

              @Override
              public void onReload(Runnable action) {}
            });
    status =
        CompletableFuture.supplyAsync(
            () -> Invocation.of(List.of(arguments)).run(terminal),
            command -> {
              Thread thread = new Thread(command, "command");
              thread.setDaemon(true);
              thread.start();
            });
  }

  /** Waits until the command is ready for a signal; a watch is in place by then. */
  InProcessRun ready() {
    until(stopAction::isDone);
    return this;
  }

  /** Does what SIGTERM would. */
  InProcessRun signal() {
    ready().stopAction.join().run();
    return this;
  }

  @Override
  byte[] bytes() {
    return out.toByteArray();
  }

  @Override
  String errors() {
    return err.toString(UTF_8);
  }

  @Override
  int status() {
    return status.orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
  }
}
