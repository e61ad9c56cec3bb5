package io.extentd.extent;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ConsumerInfo;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Fetched;
import io.extentd.KeyPattern;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.extent.commit.Changes;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.state.Backlog;
import io.extentd.extent.state.RecentNews;
import io.extentd.extent.state.StoredExtent;
import io.extentd.format.Names;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.IntFunction;

/**
 * A handle on an extent of an embedded store. Reads run on the caller's thread. Changes are queued
 * for the commit thread, and only {@link #putAsync(Batch, Ack)} waits for room there. Thread-safe.
 */
public final class ExtentStore implements Extent {
  private final StoreManager store;
  private final StoredExtent extent;
  private final Set<Subscription> subscriptions = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean closed = new AtomicBoolean();

  ExtentStore(StoreManager store, StoredExtent extent) {
    this.store = store;
    this.extent = extent;
  }

  @Override
  public ExtentId id() {
    return extent.id();
  }

  @Override
  public KeyPattern pattern() {
    return extent.pattern();
  }

  /** Returns {@link ExtentInfo#engine}, without reading the disk. */
  public Engine engine() {
    return extent.contents().engine();
  }

  /** Returns {@link ExtentInfo#serial}. */
  public long serial() {
    return extent.serial();
  }

  @Override
  public ExtentInfo info() {
    checkOpen();
    return extent.info();
  }

  @Override
  public CompletableFuture<Positions> putAsync(Batch batch, Ack ack) {
    return change(
        changes ->
            store.admit(
                batch.bytes(), () -> changes.put(extent, batch.encode(), ack, RequestTag.NONE)));
  }

  /**
   * Puts a batch in the protocol's layout, for servers. It never waits, so the caller must bound
   * what it has under way, and keep the buffer as it is until the put completes.
   */
  public CompletableFuture<Positions> putEncoded(ByteBuffer batch, Ack ack, RequestTag tag) {
    return change(changes -> changes.put(extent, batch, ack, tag));
  }

  @Override
  public CompletableFuture<Void> syncAsync() {
    return change(Changes::sync);
  }

  @Override
  public Fetched get(long address) {
    Page page = read(contents -> contents.read(ReadRange.only(address), ByteBuffer::allocate));
    if (page.count() == 0) {
      throw extent.nothingAt(address);
    }
    return new Fetched(page.messages().get(0), page.next());
  }

  @Override
  public long getKey(long address) {
    Position found = read(contents -> contents.ceilingAddress(address));
    if (!found.exists() || found.address() != address) {
      throw extent.nothingAt(address);
    }
    return found.key();
  }

  @Override
  public Page getMany(long address, int count, long maxAddress, int budgetBytes) {
    return getMany(address, count, maxAddress, budgetBytes, ByteBuffer::allocate);
  }

  /**
   * As {@link #getMany(long, int, long, int)}, into the caller's memory.
   *
   * @param allocator gives buffers with at least the room asked for; the page lies in the last one
   */
  public Page getMany(
      long address, int count, long maxAddress, int budget, IntFunction<ByteBuffer> allocator) {
    ReadRange range = new ReadRange(address, maxAddress, count, budget);
    return read(contents -> contents.read(range, allocator));
  }

  @Override
  public Position next(long address) {
    return read(contents -> contents.ceilingAddress(Unsigned.min(address, Position.EOX) + 1));
  }

  @Override
  public Position seekCeiling(long key) {
    return read(contents -> contents.ceilingKey(key));
  }

  @Override
  public Position seekFloor(long key) {
    return read(contents -> contents.floorKey(key));
  }

  @Override
  public CompletableFuture<Purged> purgeAsync(long address) {
    return change(changes -> changes.purge(extent, valid(address)));
  }

  @Override
  public CompletableFuture<Void> cancelAsync(long address) {
    return cancelAsync(address, RequestTag.NONE);
  }

  /** As {@link #cancelAsync(long)}, but a retry with the same tag gets the first answer. */
  public CompletableFuture<Void> cancelAsync(long address, RequestTag tag) {
    return change(changes -> changes.cancel(extent, address, tag)).thenAccept(none -> {});
  }

  @Override
  public CompletableFuture<Position> rescheduleAsync(long address, Due due) {
    return rescheduleAsync(address, due, RequestTag.NONE);
  }

  /**
   * As {@link #rescheduleAsync(long, Due)}, but a retry with the same tag gets the first answer.
   */
  public CompletableFuture<Position> rescheduleAsync(long address, Due due, RequestTag tag) {
    return change(changes -> changes.reschedule(extent, address, due, tag))
        .thenApply(positions -> positions.get(0));
  }

  @Override
  public CompletableFuture<Void> retainAsync(Retention retention) {
    return change(changes -> changes.retain(extent, retention));
  }

  @Override
  public CompletableFuture<Void> sealAsync() {
    return change(changes -> changes.seal(extent));
  }

  @Override
  public CompletableFuture<Void> deleteAsync() {
    return change(changes -> changes.delete(extent));
  }

  /**
   * Opens a stream. It may read the disk.
   *
   * @param ready runs once after each idle poll, on any thread, when there may be more; it must not
   *     block
   */
  public MessageStream stream(StreamStart start, Runnable ready) {
    checkOpen();
    valid(start.value());
    MessageStream stream = new MessageStream(store, extent, start, ready, subscriptions);
    endSubscriptionsIfClosed();
    return stream;
  }

  /**
   * Opens a watch.
   *
   * @param ready runs once after each empty poll, on any thread, when there is more; it must not
   *     block
   */
  public Watch watch(Runnable ready) {
    checkOpen();
    Watch watch = new Watch(extent, store.watches(), ready, subscriptions);
    endSubscriptionsIfClosed();
    return watch;
  }

  /**
   * As {@link #watch}, on a replica, where a watch of another replica left off. It waits for the
   * commit thread. Internal: for the daemon.
   *
   * @param seen the other's {@link Watch#start}, and one for each position that it gave and that
   *     was no high-water mark; or nothing, to start now
   * @throws ExtentException {@code LAGGED} if that is too long ago
   */
  public Watch resumeWatch(OptionalLong seen, Runnable ready) {
    return ExtentException.await(
        change(changes -> changes.withNews(news -> resumeWatch(news, seen, ready))));
  }

  private Watch resumeWatch(RecentNews news, OptionalLong seen, Runnable ready) {
    long start = seen.orElse(news.count(extent));
    List<Positions> missed =
        news.after(extent, start)
            .orElseThrow(
                () ->
                    new ExtentException(
                        ErrorCode.LAGGED,
                        "the watch of %s has missed more than this leader remembers; watch again and read what it missed"
                            .formatted(id())));
    Watch watch = watch(ready);
    watch.resume(start, seen.isPresent(), missed);
    return watch;
  }

  /** Returns the next address of a named consumer, if it has ever committed one. */
  public OptionalLong consumer(String name) {
    checkOpen();
    Long address = extent.consumers().get(name);
    return address == null ? OptionalLong.empty() : OptionalLong.of(address);
  }

  /** Returns the next address of each named consumer. */
  public SortedMap<String, Long> consumers() {
    checkOpen();
    return Collections.unmodifiableSortedMap(new TreeMap<>(extent.consumers()));
  }

  /** Returns how far each named consumer is behind, in the order of their names. */
  public List<ConsumerInfo> consumerInfos() {
    return read(contents -> new Backlog(extent, store.clock().millis()).consumers());
  }

  /** Durably stores where a named consumer resumes: above the last message that it has handled. */
  public CompletableFuture<Void> commitAsync(String name, long nextAddress) {
    return change(
        changes -> {
          Names.encode(name, "a consumer");
          return changes.consume(extent, name, valid(nextAddress));
        });
  }

  /** Durably forgets a named consumer; an unknown one is {@code NOT_FOUND}. */
  public CompletableFuture<Void> removeConsumerAsync(String name) {
    return change(changes -> changes.consume(extent, name, Position.INVALID_ADDRESS));
  }

  private static long valid(long address) {
    if (address == Position.INVALID_ADDRESS) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "%s stands for no address or key; the end of an extent is %s"
              .formatted(Unsigned.text(address), Unsigned.text(Position.EOX)));
    }
    return address;
  }

  private <T> T read(Function<Contents, T> reader) {
    checkOpen();
    try {
      return extent.read(reader);
    } finally {
      // Closing may have taken the files away meanwhile, so neither result nor error would be true.
      checkOpen();
    }
  }

  private <T> CompletableFuture<T> change(Function<Changes, CompletableFuture<T>> request) {
    try {
      checkOpen();
      return request.apply(store.changes());
    } catch (ExtentException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private void checkOpen() {
    if (closed.get()) {
      throw new ExtentException(ErrorCode.CLOSED, "the handle on " + id() + " is closed");
    }
  }

  private void endSubscriptionsIfClosed() {
    if (closed.get()) {
      subscriptions.forEach(Subscription::end);
    }
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      endSubscriptionsIfClosed();
      store.closed(this, extent);
    }
  }
}
