package io.extentd.extent.commit;

import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Purged;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.rockstor.Tally;
import io.extentd.extent.state.Catalog;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.StoredExtent;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries out purges. The commit thread only moves the extent's floor. What may read much (counting
 * a rockstor extent's purged messages, finding the next position) follows on other threads, so a
 * purge of millions holds up no writer. Thread-safe.
 */
final class Purges implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Purges.class);
  private static final int MAX_UNDER_WAY = 100_000;

  private final RequestQueue queue;
  private final Executor readers;
  private final Semaphore room = new Semaphore(MAX_UNDER_WAY);
  private final Set<StoredExtent> owed = ConcurrentHashMap.newKeySet();

  Purges(RequestQueue queue, Executor readers) {
    this.queue = queue;
    this.readers = readers;
  }

  CompletableFuture<Purged> purge(StoredExtent extent, long address) {
    return purgeBelow(extent, () -> address + 1);
  }

  /** Purges below an end, which is asked for once every earlier change has been applied. */
  CompletableFuture<Purged> purgeBelow(StoredExtent extent, LongSupplier end) {
    if (!room.tryAcquire()) {
      return CompletableFuture.failedFuture(
          new ExtentException(
              ErrorCode.LIMIT_EXCEEDED, "too many purges are under way; let some complete first"));
    }
    CompletableFuture<Long> moved =
        queue.submit(
            Ack.DURABLE,
            round -> {
              long floor = decide(round, extent, end);
              return () -> floor;
            });
    CompletableFuture<Purged> result =
        moved.thenCompose(
            floor ->
                settle(extent, floor)
                    .thenApplyAsync(settled -> new Purged(floor - 1, extent.first()), readers));
    result.whenComplete((purged, error) -> room.release());
    return result;
  }

  /** Returns the extent's floor after the purge. */
  private static long decide(Round round, StoredExtent extent, LongSupplier wantedEnd) {
    Draft draft = round.exclusiveDraft(extent);
    Contents contents = extent.contents();
    long lastEnd = endOfPurgeable(round, extent);
    long floor = Unsigned.min(wantedEnd.getAsLong(), lastEnd);
    if (!Unsigned.below(contents.floor(), floor)) {
      return contents.floor();
    }
    boolean sparse = contents instanceof RockstorContents && floor != lastEnd;
    long purgedEnd = sparse ? end(contents.floorKey(floor - 1)) : floor;
    round.logExclusive(
        draft, new Command.Purge(extent.serial(), round.nowNanos(), floor, purgedEnd));
    return floor;
  }

  private static long endOfPurgeable(Round round, StoredExtent extent) {
    if (!(extent.contents() instanceof RockstorContents contents)) {
      return extent.contents().endAddress();
    }
    if (extent.pattern() != KeyPattern.TIMER) {
      return end(contents.floorKey(Position.MAX_KEY));
    }
    // A released timer was due, even if the clock has stepped back since.
    long dueEnd = Unsigned.max(AssignedKeys.lastAt(round.nowMillis()) + 1, contents.releasedEnd());
    return end(contents.floorKey(dueEnd - 1));
  }

  private static long end(Position last) {
    return last.exists() ? last.address() + 1 : 0;
  }

  /** Takes the messages purged below a floor off a rockstor extent's tally. It never fails. */
  CompletableFuture<Boolean> settle(StoredExtent extent, long floor) {
    if (!(extent.contents() instanceof RockstorContents contents)
        || !Unsigned.below(contents.settledEnd(), floor)
        || extent.isDeleted()) {
      return CompletableFuture.completedFuture(true);
    }
    return CompletableFuture.supplyAsync(() -> count(extent), readers)
        .thenCompose(
            command ->
                queue.submitFollowing(
                    round -> {
                      round.log(round.draft(extent), command);
                      return () -> true;
                    }))
        .thenCompose(logged -> settle(extent, floor))
        .exceptionally(
            error -> {
              LOG.debug("{} is purged, but not yet counted", extent.id(), error);
              owed.add(extent);
              return false;
            });
  }

  /** Returns the extents whose last purge is not counted yet. */
  static List<StoredExtent> unsettled(Catalog catalog) {
    return catalog.after(null).stream()
        .filter(e -> e.contents() instanceof RockstorContents c && c.settledEnd() != c.floor())
        .toList();
  }

  /** Leaves an extent's last purge to {@link #settleOwed}. */
  void owe(StoredExtent extent) {
    owed.add(extent);
  }

  /** Settles, and waits for, the purges that could not be; until then their space is not freed. */
  void settleOwed() {
    for (StoredExtent extent : List.copyOf(owed)) {
      owed.remove(extent);
      settle(extent, extent.contents().floor()).join();
    }
  }

  /** Counts what is purged but still on a rockstor extent's tally. */
  static Command.Settle count(StoredExtent extent) {
    RockstorContents contents = (RockstorContents) extent.contents();
    Tally removed = Tally.NONE;
    try {
      removed = contents.countUnsettled();
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.CORRUPT) {
        throw e;
      }
      LOG.warn(
          "The count of {} stays too high until all of it is purged: {}",
          extent.id(),
          e.getMessage());
    }
    return new Command.Settle(extent.serial(), contents.settledEnd(), contents.floor(), removed);
  }

  /** Waits for the purges under way. */
  @Override
  public void close() {
    room.acquireUninterruptibly(MAX_UNDER_WAY);
    room.release(MAX_UNDER_WAY);
  }
}
