package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.SyncFailedException;
import org.jspecify.annotations.Nullable;

/** Whether the index can take writes, and the back-pressure on its writers. Thread-safe. */
final class Health {
  /** Writers wait at this many disk levels, because a read pays for each. */
  static final int MAX_LEVELS = 32;

  static final int MAX_MEMORY_LEVELS = 8;

  private final Catalog catalog;
  private final long budgetBytes;
  private final int maxLevels;
  private volatile @Nullable ExtentException finalFailure;
  private volatile boolean closing;
  private @Nullable ExtentException flushFailure;
  private @Nullable ExtentException mergeFailure;

  Health(Catalog catalog, BognOptions options) {
    this.catalog = catalog;
    budgetBytes = options.unflushedBytes();
    maxLevels = options.merges() ? MAX_LEVELS : Integer.MAX_VALUE;
  }

  /** Returns an error like one that another thread met, with this thread's stack. */
  private static ExtentException again(ExtentException failure) {
    return new ExtentException(failure.code(), failure.detail(), failure);
  }

  /** Names a failure of background work, and stops all writing if it is one that is final. */
  ExtentException assess(Throwable thrown) {
    // After a failed sync the kernel may have dropped the dirty pages, so a retry proves nothing.
    return thrown instanceof ExtentException named
            && !(named.getCause() instanceof SyncFailedException)
        ? named
        : stop(thrown);
  }

  /** Stops all writing, and returns the failure by name. */
  synchronized ExtentException stop(Throwable thrown) {
    ExtentException failure =
        thrown instanceof ExtentException named
            ? named
            : new ExtentException(ErrorCode.INTERNAL, thrown.toString(), thrown);
    if (finalFailure == null) {
      Logs.INDEX.error("The index takes no more writes until it is opened again", failure);
      finalFailure = failure;
      notifyAll();
    }
    return failure;
  }

  @Nullable ExtentException finalFailure() {
    return finalFailure;
  }

  boolean closing() {
    return closing;
  }

  void requireWritable() {
    if (closing) {
      throw Bogn.closedError();
    }
    requireUnfailed();
  }

  void requireUnfailed() {
    ExtentException failure = finalFailure;
    if (failure != null) {
      throw again(failure);
    }
  }

  void awaitRoom() {
    requireWritable();
    if (memoryIsFull() || levelsAreFull()) {
      waitForRoom();
    }
  }

  /** Records how the latest flush went: null if it succeeded. */
  synchronized void flushed(@Nullable ExtentException failure) {
    flushFailure = failure;
    notifyAll();
  }

  /** Records why merging cannot go on: null if it can. */
  synchronized void merged(@Nullable ExtentException failure) {
    mergeFailure = failure;
    notifyAll();
  }

  synchronized void levelsChanged() {
    notifyAll();
  }

  synchronized void startClosing() {
    closing = true;
    notifyAll();
  }

  private synchronized void waitForRoom() {
    while (true) {
      requireWritable();
      boolean memory = memoryIsFull();
      if (!memory && !levelsAreFull()) {
        return;
      }
      ExtentException failure = memory ? flushFailure : mergeFailure;
      if (failure != null) {
        throw again(failure);
      }
      try {
        wait();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new ExtentException(ErrorCode.INTERRUPTED, "the wait for room was interrupted", e);
      }
    }
  }

  private boolean memoryIsFull() {
    Version version = catalog.peek();
    return version.memoryBytes() >= budgetBytes || version.memory().size() >= MAX_MEMORY_LEVELS;
  }

  private boolean levelsAreFull() {
    return catalog.peek().levels().size() >= maxLevels;
  }
}
