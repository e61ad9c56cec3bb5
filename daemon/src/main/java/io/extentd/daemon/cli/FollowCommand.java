package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import java.time.Duration;
import picocli.CommandLine.Mixin;

/** A subcommand that follows an extent until its count, a signal or a closed pipe ends it. */
abstract class FollowCommand extends ExtentCommand {
  /** How often a command with nothing to print looks for a signal or a closed pipe. */
  static final Duration IDLE_CHECK = Duration.ofMillis(200);

  private static final Duration RESTART_PATIENCE = Duration.ofMinutes(5);

  @Mixin Countdown countdown = new Countdown();

  private volatile boolean stopped;

  @Override
  final void configure(ExtentClient.Builder client) {
    client.requestTimeout(RESTART_PATIENCE);
  }

  final void stopOnSignal(Terminal terminal) {
    terminal.signals().onStop(() -> stopped = true, STOP_PATIENCE);
  }

  final void stopIfAbandoned(Terminal terminal) {
    if (terminal.abandoned().getAsBoolean()) {
      stopped = true;
    }
  }

  final boolean wantsMore() {
    return !stopped && !countdown.isOver();
  }
}
