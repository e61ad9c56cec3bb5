package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.util.concurrent.FastThreadLocalThread;

/** A thread of a client: its event loop, or one that runs callbacks. Never keeps the JVM alive. */
final class ClientThread extends FastThreadLocalThread {
  private final boolean isLoop;

  private ClientThread(Runnable task, String name, boolean isLoop) {
    super(task, name);
    this.isLoop = isLoop;
    setDaemon(true);
  }

  static Thread loop(Runnable task) {
    return new ClientThread(task, "extentd-client", true);
  }

  static Thread callbacks(Runnable task) {
    return new ClientThread(task, "extentd-client-callback", false);
  }

  static boolean isCurrent() {
    return currentThread() instanceof ClientThread;
  }

  static boolean isLoopCurrent() {
    return currentThread() instanceof ClientThread thread && thread.isLoop;
  }

  /** Throws on an event loop, where a wait would hold up the very answer that it waits for. */
  static void checkMayWait() {
    if (isLoopCurrent()) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "the client's event loop cannot wait, though what was asked goes ahead; use the call's"
              + " Async form, or chain it with an executor");
    }
  }

  /** Keeps the thread's interrupt, and returns the error to throw for it. */
  static ExtentException interrupted(InterruptedException cause) {
    currentThread().interrupt();
    return new ExtentException(ErrorCode.INTERRUPTED, "a wait was interrupted", cause);
  }
}
