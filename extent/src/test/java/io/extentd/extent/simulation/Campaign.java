package io.extentd.extent.simulation;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;

/** Runs simulations side by side, since each spends much of its time waiting. Thread-safe. */
final class Campaign {
  private static final int THREADS = 2 * Runtime.getRuntime().availableProcessors();

  record Failure(Simulation simulation, Throwable cause) {}

  private final Iterator<Simulation> waiting;
  private final int mostFailures;
  private final List<Failure> failures = new ArrayList<>();

  private Campaign(Stream<Simulation> simulations, int mostFailures) {
    this.waiting = simulations.iterator();
    this.mostFailures = mostFailures;
  }

  /** Returns the failures, and starts no more simulations once there are so many. */
  static List<Failure> run(Stream<Simulation> simulations, int mostFailures)
      throws InterruptedException, ExecutionException {
    Campaign campaign = new Campaign(simulations, mostFailures);
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      Callable<Void> worker = campaign::work;
      for (Future<Void> done : threads.invokeAll(Collections.nCopies(THREADS, worker))) {
        done.get();
      }
    } finally {
      threads.shutdownNow();
    }
    return campaign.failures;
  }

  private Void work() throws InterruptedException {
    for (Simulation next = take(); next != null; next = take()) {
      Optional<Throwable> cause = next.run();
      if (cause.isPresent()) {
        add(new Failure(next, cause.get()));
      }
    }
    return null;
  }

  private synchronized Simulation take() {
    return failures.size() < mostFailures && waiting.hasNext() ? waiting.next() : null;
  }

  private synchronized void add(Failure failure) {
    failures.add(failure);
  }
}
