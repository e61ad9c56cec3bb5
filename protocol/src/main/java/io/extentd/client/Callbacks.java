package io.extentd.client;

import java.util.ArrayDeque;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * Runs one listener's or appender's callbacks in order, off the event loop. One that blocks holds
 * up no other's. The owner bounds the queue, by credit or by memory. Thread-safe.
 */
final class Callbacks implements Executor {
  /** Threads that may block, started as needed. */
  static final Executor THREADS = Executors.newCachedThreadPool(ClientThread::callbacks);

  // The head stays in the queue while it runs.
  private final ArrayDeque<Runnable> tasks = new ArrayDeque<>();

  /** Takes a task that throws nothing. */
  @Override
  public synchronized void execute(Runnable task) {
    tasks.add(task);
    if (tasks.size() == 1) {
      THREADS.execute(() -> runFrom(task));
    }
  }

  private void runFrom(Runnable first) {
    for (Runnable task = first; task != null; task = next()) {
      task.run();
    }
  }

  private synchronized @Nullable Runnable next() {
    tasks.remove();
    return tasks.peek();
  }
}
