package io.extentd.extent.commit;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The requests that wait for the commit thread. Submitting never waits. Thread-safe. */
final class RequestQueue {
  private static final int MAX_REQUESTS = 250_000;

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition notEmpty = lock.newCondition();
  private final ArrayDeque<Request<?>> waiting = new ArrayDeque<>();
  private volatile boolean empty = true;
  private @Nullable ExtentException refusal;

  /** Queues a caller's request, or refuses it if too many wait. */
  <T extends @Nullable Object> CompletableFuture<T> submit(Ack ack, Request.Decision<T> decision) {
    return add(new Request<>(decision, ack, false, new CompletableFuture<>()), MAX_REQUESTS);
  }

  /** Queues a request that follows from one admitted earlier, and so needs no bound of its own. */
  <T extends @Nullable Object> CompletableFuture<T> submitFollowing(Request.Decision<T> decision) {
    return add(
        new Request<>(decision, Ack.DURABLE, false, new CompletableFuture<>()), Integer.MAX_VALUE);
  }

  /** Queues work that logs nothing. Its caller bounds how much of it waits. */
  <T extends @Nullable Object> CompletableFuture<T> submitLocal(Request.Decision<T> decision) {
    return add(
        new Request<>(decision, Ack.DURABLE, true, new CompletableFuture<>()), Integer.MAX_VALUE);
  }

  private <T extends @Nullable Object> CompletableFuture<T> add(Request<T> request, int bound) {
    lock.lock();
    try {
      if (refusal != null) {
        return CompletableFuture.failedFuture(refusal);
      }
      if (waiting.size() >= bound) {
        return CompletableFuture.failedFuture(
            new ExtentException(
                ErrorCode.LIMIT_EXCEEDED, bound + " changes are waiting; let some complete first"));
      }
      waiting.add(request);
      empty = false;
      notEmpty.signal();
      return request.result();
    } finally {
      lock.unlock();
    }
  }

  /** Returns the next request, or null if none comes in time or the queue is closed. */
  @Nullable Request<?> poll(long timeoutNanos) throws InterruptedException {
    lock.lock();
    try {
      for (long left = timeoutNanos; waiting.isEmpty() && refusal == null && left > 0; ) {
        left = notEmpty.awaitNanos(left);
      }
      Request<?> request = waiting.poll();
      empty = waiting.isEmpty();
      return request;
    } finally {
      lock.unlock();
    }
  }

  boolean isEmpty() {
    return empty;
  }

  /** Stays awake until a request waits, for at most so long, and lets other threads run. */
  @SuppressWarnings("ThreadPriorityCheck") // Only speed depends on the yield.
  void linger(long nanos) {
    for (long start = System.nanoTime(); empty && System.nanoTime() - start < nanos; ) {
      Thread.yield();
    }
  }

  /** Removes and returns all that wait. */
  List<Request<?>> drain() {
    lock.lock();
    try {
      List<Request<?>> all = List.copyOf(waiting);
      waiting.clear();
      return all;
    } finally {
      lock.unlock();
    }
  }

  /** Returns whether the queue is closed and nothing is left in it. */
  boolean isFinished() {
    lock.lock();
    try {
      return refusal != null && waiting.isEmpty();
    } finally {
      lock.unlock();
    }
  }

  /** Refuses all later requests with an error. Those that wait are still served. */
  void close(ExtentException error) {
    lock.lock();
    try {
      refusal = refusal == null ? error : refusal;
      notEmpty.signal();
    } finally {
      lock.unlock();
    }
  }
}
