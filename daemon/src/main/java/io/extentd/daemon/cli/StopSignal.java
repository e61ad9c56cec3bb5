package io.extentd.daemon.cli;

import java.time.Duration;

/** The request to stop: SIGTERM or SIGINT. Until a command asks for it, it ends the process. */
@FunctionalInterface
interface StopSignal {
  /**
   * Has the request run an action, on another thread, that makes the command finish.
   *
   * @param patience how long the command may take over that before the process ends regardless
   */
  void onStop(Runnable action, Duration patience);
}
