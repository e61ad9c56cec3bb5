package io.extentd.daemon.cli;

import io.extentd.ExtentException;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;

/**
 * Commits a named consumer's position without holding up its reader. One commit is under way at a
 * time, and the next takes the latest position. Not thread-safe.
 */
final class Commits implements AutoCloseable {
  private final LongFunction<CompletableFuture<Void>> commit;

  private volatile long nextAddress;

  /** Completes just before the last commit reads {@link #nextAddress}. */
  private CompletableFuture<Void> sent = CompletableFuture.completedFuture(null);

  private CompletableFuture<Void> stored = sent;

  Commits(LongFunction<CompletableFuture<Void>> commit) {
    this.commit = commit;
  }

  /** Notes that all below an address is dealt with. Throws if an earlier commit failed. */
  void advanceTo(long address) {
    if (stored.isCompletedExceptionally()) {
      ExtentException.await(stored);
    }
    nextAddress = address;
    if (sent.isDone()) {
      CompletableFuture<Void> turn = new CompletableFuture<>();
      sent = turn;
      stored =
          stored.thenCompose(
              previous -> {
                // In this order, so that an address set after the read gets a commit of its own.
                turn.complete(null);
                return commit.apply(nextAddress);
              });
    }
  }

  /** Waits until the latest position is stored. */
  @Override
  public void close() {
    ExtentException.await(stored);
  }
}
