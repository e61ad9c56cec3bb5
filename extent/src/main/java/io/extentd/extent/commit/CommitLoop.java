package io.extentd.extent.commit;

import io.extentd.ExtentException;
import io.extentd.extent.journal.Log;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The commit thread. It takes every request that is waiting, writes them and syncs once, so the
 * group grows with the load and no timer delays a durable put.
 */
final class CommitLoop implements Runnable {
  /** How long a round of buffered puts alone stays open. */
  private static final long BUFFERED_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  private static final long LINGER_NANOS = TimeUnit.MICROSECONDS.toNanos(300);

  // Under any other load a thread that sleeps gets its core back sooner than one that yields.
  private static final int SHORT_WAITS_TO_LINGER = 4;

  private static final long WITNESS_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final long IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private final RequestQueue queue;
  private final Round round;
  private final Log journal;
  private final int segmentBytes;
  private final Checkpointer checkpointer;
  private final Health health;
  private long roundStartNanos;
  private int shortWaits;

  CommitLoop(
      RequestQueue queue,
      Round round,
      Log journal,
      int segmentBytes,
      Checkpointer checkpointer,
      Health health) {
    this.segmentBytes = segmentBytes;
    this.queue = queue;
    this.round = round;
    this.journal = journal;
    this.checkpointer = checkpointer;
    this.health = health;
  }

  @Override
  public void run() {
    try {
      while (!queue.isFinished()) {
        step();
      }
      round.commit();
      if (!health.isFailed()) {
        if (!journal.isShared()) {
          journal.witness();
          journal.sync();
        }
        checkpointer.finish();
      }
    } catch (IOException | InterruptedException | RuntimeException | Error e) {
      abandon(health.fail(e));
    }
  }

  private void step() throws InterruptedException {
    Request<?> request = awaitRequest();
    boolean idle = request == null && round.log.isEmpty();
    if (round.log.isEmpty()) {
      roundStartNanos = System.nanoTime();
    }
    takeWaiting(request);
    if (round.log.isEmpty()
        || round.log.isUrgent()
        || round.log.isFull()
        || System.nanoTime() - roundStartNanos >= BUFFERED_NANOS) {
      round.commit();
      betweenRounds(idle);
    } else {
      round.write();
    }
  }

  /**
   * Waits for the next request. While each comes hard on the last answer, as from a producer with
   * one put in flight, the thread stays awake for it: waking it can take as long as a fast sync.
   */
  private @Nullable Request<?> awaitRequest() throws InterruptedException {
    long start = System.nanoTime();
    boolean waits = queue.isEmpty();
    if (shortWaits == SHORT_WAITS_TO_LINGER) {
      queue.linger(LINGER_NANOS);
    }
    Request<?> request = queue.poll(patienceNanos());
    boolean isShort = waits && System.nanoTime() - start < LINGER_NANOS;
    shortWaits = isShort ? Math.min(shortWaits + 1, SHORT_WAITS_TO_LINGER) : 0;
    return request;
  }

  /**
   * Takes a bounded run of requests. The round alone is no bound: some requests never join it and
   * others commit it, which must not put off new segments and checkpoints for ever.
   */
  private void takeWaiting(@Nullable Request<?> first) throws InterruptedException {
    long endBytes = journal.totalBytes() + segmentBytes;
    Request<?> request = first;
    for (int taken = 1; request != null; taken++) {
      round.take(request);
      boolean enough =
          round.log.isFull() || taken >= RoundLog.FULL_REQUESTS || journal.totalBytes() >= endBytes;
      request = enough ? null : queue.poll(0);
    }
  }

  private long patienceNanos() {
    if (!round.log.isEmpty()) {
      return roundStartNanos + BUFFERED_NANOS - System.nanoTime();
    }
    return journal.needsWitness() && !health.isFailed() ? WITNESS_NANOS : IDLE_NANOS;
  }

  private void betweenRounds(boolean idle) {
    if (health.isFailed()) {
      return;
    }
    try {
      journal.rollIfFull();
      if (idle && journal.needsWitness()) {
        journal.witness();
      }
      checkpointer.step();
    } catch (IOException e) {
      health.fail(e);
    }
  }

  private void abandon(ExtentException error) {
    queue.close(error);
    round.log.abandon(error);
    queue.drain().forEach(request -> request.result().completeExceptionally(error));
  }
}
