package io.extentd.daemon.cli;

import java.time.Duration;

/**
 * What other processes ask of this one. Until a command asks for a signal, that ends the process.
 */
interface Signals {
  /**
   * Has SIGTERM and SIGINT run an action, on another thread, that makes the command finish.
   *
   * @param patience how long the command may take over that before the process ends regardless
   */
  void onStop(Runnable action, Duration patience);

  /** Has SIGHUP run an action, on another thread. */
  void onReload(Runnable action);
}
