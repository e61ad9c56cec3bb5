package io.extentd.extent.index.llrb;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * All that threads share of a tree: its current version, the writer's turn, and the moment at which
 * its memory can go. Thread-safe.
 *
 * <p>A reader takes no lock. It waits only if the writer has <em>claimed</em> the current version,
 * to change its nodes in place, and then only until the next one is published.
 */
final class Versions {
  private final String id;
  private final Runnable releaseMemory;

  // Not a lock, because a run of mutations may end on another thread than it began on.
  private final Semaphore turn = new Semaphore(1);
  private volatile @Nullable Thread writer;

  private final Lock waitLock = new ReentrantLock();
  private final Condition published = waitLock.newCondition();
  private final AtomicInteger waitingReaders = new AtomicInteger();

  /** Old versions that have lost their last holder, for the writer to clean up after. */
  private final Queue<Version> ended = new ConcurrentLinkedQueue<>();

  private final AtomicInteger liveVersions = new AtomicInteger(1);
  private volatile Version current;
  private volatile boolean closed;

  /** Whether closing has let go of the current version. Guarded by the turn. */
  private boolean shut;

  Versions(String id, Version first, Runnable releaseMemory) {
    this.id = id;
    this.current = first;
    this.releaseMemory = releaseMemory;
  }

  /** Returns the current version. Only a holder, or the writer, may follow its root. */
  Version current() {
    checkOpen();
    return current;
  }

  /** Holds the current version, until {@link #letGo}. */
  Version hold() {
    while (true) {
      Version version = current();
      if (version.tryHold()) {
        return version;
      }
      if (version == current()) {
        return holdNext();
      }
    }
  }

  void letGo(Version version) {
    if (version.letGo()) {
      ended.add(version);
      if (liveVersions.decrementAndGet() == 0) {
        releaseMemory.run();
      }
    }
  }

  /** Waits for the writer's turn, and returns the current version. */
  Version beginTurn() {
    refuseOwnWriter();
    turn.acquireUninterruptibly();
    writer = Thread.currentThread();
    if (closed) {
      endTurn();
      throw closedError();
    }
    return current;
  }

  /** Claims the current version, unless a reader holds it or has been waiting for it. */
  boolean tryClaim() {
    return waitingReaders.get() == 0 && current.tryClaim();
  }

  /** Makes a version the current one, in place of one that was claimed or not. */
  void publish(Version next, boolean claimed) {
    Version old = current;
    current = next;
    if (!claimed) {
      liveVersions.incrementAndGet();
      letGo(old);
    } else if (waitingReaders.get() > 0) {
      waitLock.lock();
      try {
        published.signalAll();
      } finally {
        waitLock.unlock();
      }
    }
  }

  @Nullable Version pollEnded() {
    return ended.poll();
  }

  void endTurn() {
    writer = null;
    turn.release();
    if (closed) {
      close();
    }
  }

  /** Refuses new readers and writers. If a writer has the turn, it finishes this at its end. */
  void close() {
    closed = true;
    if (turn.tryAcquire()) {
      try {
        if (!shut) {
          shut = true;
          letGo(current);
        }
      } finally {
        turn.release();
      }
    }
  }

  void checkOpen() {
    if (closed) {
      throw closedError();
    }
  }

  private Version holdNext() {
    refuseOwnWriter();
    waitingReaders.incrementAndGet();
    waitLock.lock();
    try {
      for (Version version = current(); ; version = current()) {
        if (version.tryHold()) {
          return version;
        }
        while (version == current()) {
          published.awaitUninterruptibly();
        }
      }
    } finally {
      waitLock.unlock();
      waitingReaders.decrementAndGet();
    }
  }

  private void refuseOwnWriter() {
    if (writer == Thread.currentThread()) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          "this thread is writing to index \"" + id + "\" and would wait for itself; finish first");
    }
  }

  private ExtentException closedError() {
    return new ExtentException(ErrorCode.CLOSED, "index \"" + id + "\" is closed");
  }
}
