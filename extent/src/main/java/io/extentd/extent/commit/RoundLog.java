package io.extentd.extent.commit;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.chunky.ChunkId;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.extent.journal.Journal;
import io.extentd.extent.journal.Log;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.CommandFormat;
import io.extentd.extent.state.StateMachine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Takes a round's commands to the disk and then to the state machine:
 *
 * <pre>
 * sync bulk chunks, write the journal, sync the journal, apply, acknowledge
 * </pre>
 *
 * <p>A round is one journal record, or several if buffered puts keep it open. In a log that is
 * shared it is always one, which holds its batches whole. Only the commit thread uses it.
 */
final class RoundLog {
  // Applying a round keeps the next one waiting, and timers' releases with it.
  private static final int FULL_JOURNAL_BYTES = 1 << 20;
  private static final int FULL_BULK_BYTES = 8 << 20;
  static final int FULL_REQUESTS = 8192;

  // Each bulk chunk costs a sync of its own, which only a very large batch always repays.
  private static final int MAX_BULK_CHUNKS = 4;
  private static final int ALWAYS_BULK_BYTES = 1 << 20;

  private record Waiter<T extends @Nullable Object>(Request<T> request, Supplier<T> outcome) {
    void acknowledge() {
      try {
        request.result().complete(outcome.get());
      } catch (ExtentException refusal) {
        request.result().completeExceptionally(refusal);
      }
    }
  }

  private final StateMachine machine;
  private final Log log;
  private final Health health;
  private final StoreEvents events;
  private GrowingBuffer records;
  private final IntArrayList recordEnds = new IntArrayList();
  private final Set<ChunkId> bulkChunks = new HashSet<>();
  private final List<Waiter<?>> waiters = new ArrayList<>();
  private int writtenBytes;
  private int writtenWaiters;
  private long bulkBytes;
  private long syncNanos;
  private boolean urgent;

  RoundLog(StateMachine machine, Log log, Health health, StoreEvents events) {
    this.machine = machine;
    this.log = log;
    this.records = newRecords(log);
    this.health = health;
    this.events = events;
  }

  // Only a journal writes these bytes to a file from where they are.
  private static GrowingBuffer newRecords(Log log) {
    return new GrowingBuffer(log.isShared() ? Buffers.heap(64 << 10) : Buffers.direct(64 << 10));
  }

  void add(Command command) {
    if (records.size() == writtenBytes) {
      records.room(Journal.HEADER_BYTES).position(writtenBytes + Journal.HEADER_BYTES);
    }
    CommandFormat.write(command, records);
  }

  /** Offers to sync a batch in its chunk instead of journaling it; returns whether it will be. */
  boolean offerBulk(ChunkId chunk, int batchBytes) {
    if (log.isShared()) {
      return false;
    }
    if (bulkChunks.size() >= MAX_BULK_CHUNKS
        && batchBytes < ALWAYS_BULK_BYTES
        && !bulkChunks.contains(chunk)) {
      return false;
    }
    bulkChunks.add(chunk);
    bulkBytes += batchBytes;
    return true;
  }

  <T extends @Nullable Object> void await(Request<T> request, Supplier<T> outcome) {
    waiters.add(new Waiter<>(request, outcome));
    urgent |= !isBuffered(request);
  }

  private boolean isBuffered(Request<?> request) {
    return request.ack() == Ack.BUFFERED && !log.isShared();
  }

  /** Answers a request that changes nothing. */
  <T extends @Nullable Object> void answerUnchanged(Request<T> request, T result) {
    if (needsConfirming(request)) {
      await(request, () -> result);
    } else {
      request.result().complete(result);
    }
  }

  <T extends @Nullable Object> void refuseUnchanged(Request<T> request, ExtentException refusal) {
    if (needsConfirming(request)) {
      await(
          request,
          () -> {
            throw refusal;
          });
    } else {
      request.result().completeExceptionally(refusal);
    }
  }

  // Only a round that commits shows that no other leader has changed what the decision saw.
  private boolean needsConfirming(Request<?> request) {
    return log.isShared() && !request.local();
  }

  void requireRoom() {
    log.requireRoom();
  }

  boolean isLeading() {
    return log.isLeading();
  }

  boolean isEmpty() {
    return waiters.isEmpty();
  }

  boolean isFull() {
    return records.size() >= FULL_JOURNAL_BYTES
        || bulkBytes >= FULL_BULK_BYTES
        || waiters.size() >= FULL_REQUESTS;
  }

  /** Returns whether someone waits for the sync. */
  boolean isUrgent() {
    return urgent;
  }

  /**
   * Writes the commands added since the last call as one record, and acknowledges buffered puts.
   *
   * @return false if those commands were refused instead; the round must then be committed
   */
  boolean write() {
    List<Waiter<?>> unwritten = waiters.subList(writtenWaiters, waiters.size());
    try {
      health.check();
      if (records.size() > writtenBytes) {
        writeRecord();
      }
    } catch (ExtentException e) {
      records.cut(writtenBytes);
      refuse(unwritten, e);
      return false;
    } finally {
      bulkChunks.clear();
    }
    for (Waiter<?> waiter : unwritten) {
      if (isBuffered(waiter.request)) {
        waiter.acknowledge();
      }
    }
    writtenWaiters = waiters.size();
    return true;
  }

  private void writeRecord() {
    try {
      machine.chunky().writer().flush(bulkChunks);
    } catch (IOException e) {
      // Nothing points at those bytes yet, so the store can go on without them.
      throw Failures.of(e);
    }
    try {
      long start = System.nanoTime();
      machine.chunky().writer().sync(bulkChunks);
      syncNanos += System.nanoTime() - start;
      log.append(records.from(writtenBytes));
    } catch (DiskFullException e) {
      throw Failures.of(e);
    } catch (IOException e) {
      // A file that could not be opened has had no sync that failed.
      throw Failures.isOutOfDescriptors(e) ? Failures.of(e) : health.fail(e);
    }
    writtenBytes = records.size();
    recordEnds.addInt(writtenBytes);
  }

  /** Writes, syncs, applies and acknowledges all that the round holds, and empties it. */
  void commit() {
    write();
    try {
      if (writtenBytes > 0 || (log.isShared() && !waiters.isEmpty())) {
        syncAndApply();
      }
      waiters.forEach(Waiter::acknowledge);
    } catch (IOException | RuntimeException | Error e) {
      refuse(
          waiters,
          e instanceof ExtentException deposed && deposed.code() == ErrorCode.NOT_LEADER
              ? deposed
              : health.fail(e));
    }
    waiters.clear();
    if (log.isShared() && records.size() > 2 * FULL_JOURNAL_BYTES) {
      records = newRecords(log); // A node has many replicas, and each would keep its largest.
    }
    records.cut(0);
    recordEnds.clear();
    writtenBytes = 0;
    writtenWaiters = 0;
    bulkBytes = 0;
    syncNanos = 0;
    urgent = false;
  }

  private void syncAndApply() throws IOException {
    health.check();
    long start = System.nanoTime();
    log.sync();
    syncNanos += System.nanoTime() - start;
    int from = 0;
    for (int i = 0; i < recordEnds.size(); i++) {
      int end = recordEnds.getInt(i);
      machine.apply(records.from(from).limit(end - from).position(Journal.HEADER_BYTES));
      from = end;
    }
    events.onCommit(waiters.size(), writtenBytes + bulkBytes, syncNanos);
  }

  /** Fails every request of the round, once the commit thread cannot go on. */
  void abandon(ExtentException error) {
    refuse(waiters, error);
  }

  private static void refuse(List<Waiter<?>> refused, ExtentException error) {
    refused.forEach(waiter -> waiter.request.result().completeExceptionally(error));
    refused.clear();
  }
}
