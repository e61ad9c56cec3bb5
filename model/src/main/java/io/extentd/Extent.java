package io.extentd;

import static io.extentd.ExtentException.await;

import java.util.concurrent.CompletableFuture;

/**
 * A handle on an extent, embedded or remote. Thread-safe.
 *
 * <p>Changes take effect in the order of the calls, and are durable when they complete. Reads see
 * durable messages only. Every failure is an {@link ExtentException}. A future may complete on a
 * thread of the store or client, so what is chained to it must not block.
 */
public interface Extent extends AutoCloseable {
  /** The byte budget of {@link #getMany(long, int, long)}. */
  int DEFAULT_BUDGET_BYTES = 1 << 20;

  ExtentId id();

  KeyPattern pattern();

  ExtentInfo info();

  /**
   * Stores a batch whole or not at all, and gives a position for each message. A key that is stored
   * already with the same bytes gives its first position. Waits while too much is under way.
   */
  CompletableFuture<Positions> putAsync(Batch batch, Ack ack);

  /** Stores a message under a key that the store assigns from the current time. */
  default CompletableFuture<Position> putAsync(byte[] payload) {
    return putAsync(new Batch().add(payload), Ack.DURABLE).thenApply(all -> all.get(0));
  }

  /** Stores a message under a key. */
  default CompletableFuture<Position> putAsync(long key, byte[] payload) {
    return putAsync(new Batch().add(key, payload), Ack.DURABLE).thenApply(all -> all.get(0));
  }

  /** Stores a timer. */
  default CompletableFuture<Position> putAsync(Due due, byte[] payload) {
    return putAsync(new Batch().add(due, payload), Ack.DURABLE).thenApply(all -> all.get(0));
  }

  default Positions put(Batch batch, Ack ack) {
    return await(putAsync(batch, ack));
  }

  default Positions put(Batch batch) {
    return put(batch, Ack.DURABLE);
  }

  default Position put(byte[] payload) {
    return await(putAsync(payload));
  }

  default Position put(long key, byte[] payload) {
    return await(putAsync(key, payload));
  }

  default Position put(Due due, byte[] payload) {
    return await(putAsync(due, payload));
  }

  /** Completes once every earlier put is durable. */
  CompletableFuture<Void> syncAsync();

  default void sync() {
    await(syncAsync());
  }

  /** Returns the message at an address, or throws {@code NOT_FOUND}. */
  Fetched get(long address);

  /** Returns the key at an address, or throws {@code NOT_FOUND}. */
  long getKey(long address);

  /**
   * Returns up to {@code count} messages from {@code address} up to but not including {@code
   * maxAddress}, in at most {@code budgetBytes} as encoded. One message always fits. A page may
   * hold fewer than would fit; it is empty only if the range is.
   */
  Page getMany(long address, int count, long maxAddress, int budgetBytes);

  default Page getMany(long address, int count, long maxAddress) {
    return getMany(address, count, maxAddress, DEFAULT_BUDGET_BYTES);
  }

  /** Returns the first position above an address, or {@link Position#NONE}. */
  Position next(long address);

  /** Returns the first position with a key at or above this one, or {@link Position#NONE}. */
  Position seekCeiling(long key);

  /** Returns the last position with a key at or below this one, or {@link Position#NONE_BELOW}. */
  Position seekFloor(long key);

  default Position seekFirst() {
    return seekCeiling(0);
  }

  default Position seekLast() {
    return seekFloor(Position.MAX_KEY);
  }

  /**
   * Removes every message at or below an address. An address past the last message, or past the
   * last timer that is due, means that message.
   */
  CompletableFuture<Purged> purgeAsync(long address);

  default Purged purge(long address) {
    return await(purgeAsync(address));
  }

  /** Removes one message of a rockstor extent; a timer that is due is {@code TOO_LATE}. */
  CompletableFuture<Void> cancelAsync(long address);

  default void cancel(long address) {
    await(cancelAsync(address));
  }

  /** Cancels a timer and puts it again, atomically, and gives the new position. */
  CompletableFuture<Position> rescheduleAsync(long address, Due due);

  default Position reschedule(long address, Due due) {
    return await(rescheduleAsync(address, due));
  }

  /** Replaces the extent's retention. */
  CompletableFuture<Void> retainAsync(Retention retention);

  default void retain(Retention retention) {
    await(retainAsync(retention));
  }

  /** Refuses all later puts with {@code SEALED}. */
  CompletableFuture<Void> sealAsync();

  default void seal() {
    await(sealAsync());
  }

  /**
   * Deletes the extent and ends its subscriptions. Open handles can still read it, and get {@code
   * NOT_FOUND} for changes; its files go when the last of them closes.
   */
  CompletableFuture<Void> deleteAsync();

  default void delete() {
    await(deleteAsync());
  }

  /** Releases the handle and ends its subscriptions. Changes under way still complete. */
  @Override
  void close();
}
