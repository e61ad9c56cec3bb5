package io.extentd.bench.soak;

import io.extentd.bench.check.RunFailedException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Every load, each on a thread of its own and at a fixed pace. One thread uses it. */
final class Loads implements AutoCloseable {
  private static final Duration STEP = Duration.ofMillis(100);

  private final List<Load> loads = new ArrayList<>();
  private final List<CompletableFuture<Void>> running = new ArrayList<>();
  private volatile boolean stopping;

  Loads(Connector connector, SplittableRandom random) {
    for (Shape shape : Shape.values()) {
      String name = shape.name().toLowerCase(Locale.ROOT);
      loads.add(new Flow(new Account(name, shape, random.split(), connector.totals()), connector));
    }
    loads.add(new Churn(connector, random.split()));
    for (Load load : loads) {
      running.add(CompletableFuture.runAsync(() -> run(load), Loads::inNewThread));
    }
  }

  private static void inNewThread(Runnable task) {
    Thread thread = new Thread(task, "load");
    thread.setDaemon(true);
    thread.start();
  }

  private void run(Load load) {
    // Time lost to a restart is not made up, so the pace is never above its due.
    while (!stopping) {
      load.step(System.nanoTime() + STEP.toNanos());
    }
  }

  /** Throws what any load has found wrong. */
  void check() {
    running.stream().filter(CompletableFuture::isDone).forEach(Loads::await);
  }

  /** Lets each load end its step. */
  void stop() {
    stopping = true;
    running.forEach(Loads::await);
  }

  /** Checks all that is still stored. The loads must have stopped. */
  void finish() {
    loads.forEach(Load::finish);
    loads.forEach(Load::close);
  }

  private static void await(CompletableFuture<Void> load) {
    try {
      load.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RunFailedException failure
          ? failure
          : new RunFailedException(String.valueOf(e.getCause()), e);
    }
  }

  /** Does not wait, since after a failure there may be no daemon to answer. */
  @Override
  public void close() {
    stopping = true;
  }
}
