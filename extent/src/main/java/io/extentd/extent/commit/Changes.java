package io.extentd.extent.commit;

import io.extentd.Ack;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.io.JvmFlags;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.state.Catalog;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.RecentNews;
import io.extentd.extent.state.StoredExtent;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Every change that can be asked of a store. No method waits. A null argument is refused on the
 * caller's thread, since on the commit thread it would stop the store. Thread-safe.
 */
public final class Changes {
  private final RequestQueue queue;
  private final StoreConfig config;
  private final Puts puts;
  private final Purges purges;

  Changes(RequestQueue queue, StoreConfig config, Puts puts, Purges purges) {
    this.queue = queue;
    this.config = config;
    this.puts = puts;
    this.purges = purges;
  }

  /** Finds or creates an extent, and counts a handle on it. */
  public CompletableFuture<StoredExtent> open(ExtentId id, OpenOptions options) {
    Objects.requireNonNull(id, "id");
    Objects.requireNonNull(options, "options");
    AtomicReference<@Nullable StoredExtent> counted = new AtomicReference<>();
    return queue
        .submit(Ack.DURABLE, round -> open(round, id, options, counted::set))
        .whenComplete(
            (extent, failure) -> {
              // A replica counts the handle before it learns whether it still leads.
              StoredExtent unclaimed = counted.get();
              if (failure != null && unclaimed != null) {
                close(unclaimed);
              }
            });
  }

  private Supplier<StoredExtent> open(
      Round round, ExtentId id, OpenOptions options, Consumer<StoredExtent> counted) {
    StoredExtent found = round.find(id);
    if (found != null) {
      checkMatch(found, options);
    } else if (options.failIfNotExist()) {
      throw noSuchExtent(id);
    } else {
      create(round, id, options);
    }
    return () -> {
      StoredExtent extent = Objects.requireNonNull(round.machine.catalog().find(id));
      extent.acquire();
      counted.accept(extent);
      return extent;
    };
  }

  public static ExtentException noSuchExtent(ExtentId id) {
    return new ExtentException(
        ErrorCode.NOT_FOUND, "there is no extent " + id + "; create it, or list those that exist");
  }

  private static void checkMatch(StoredExtent extent, OpenOptions options) {
    Engine engine = extent.contents().engine();
    if (options.pattern().orElse(extent.pattern()) != extent.pattern()
        || options.engine().orElse(engine) != engine) {
      throw new ExtentException(
          ErrorCode.PATTERN_MISMATCH,
          "%s exists with %s keys on the %s engine; use it so, or choose another name"
              .formatted(extent.id(), extent.pattern(), engine));
    }
  }

  private void create(Round round, ExtentId id, OpenOptions options) {
    KeyPattern pattern = options.pattern().orElseThrow();
    Engine engine = options.engine().orElse(pattern.defaultEngine());
    if (engine == Engine.CHUNKY && pattern != KeyPattern.INCREASING) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "the chunky engine takes only increasing keys; use rockstor for " + pattern + " keys");
    }
    if (engine == Engine.ROCKSTOR) {
      JvmFlags.require(); // Once the creation is durable, failing to apply it would stop the store.
    }
    if (round.extentCount() >= config.maxExtents()) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "the store has "
              + config.maxExtents()
              + " extents; delete some, or raise limits.extents");
    }
    growCatalog(round, Catalog.bytesOf(id));
    round.log(new Command.Create(round.nextSerial(), id, pattern, engine, round.nowNanos()));
  }

  private void growCatalog(Round round, int bytes) {
    if (!round.growCatalog(bytes, config.maxCatalogBytes())) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "extents and named consumers take all %d bytes of limits.catalogsize; remove some, or"
                  .formatted(config.maxCatalogBytes())
              + " raise it together with the heap");
    }
  }

  /** Counts a handle off; the last one of a deleted extent frees its space. */
  public void close(StoredExtent extent) {
    if (extent.release()) {
      queue.submitLocal(
          round -> {
            round.machine.drop(extent);
            return () -> true;
          });
    }
  }

  /** Checks a batch on this thread, throwing if it is refused, and puts it. */
  public CompletableFuture<Positions> put(
      StoredExtent extent, ByteBuffer batch, Ack ack, RequestTag tag) {
    Objects.requireNonNull(ack, "ack");
    CheckedBatch checked = CheckedBatch.of(batch, extent, config);
    return queue.submit(ack, Retries.once(tag, round -> puts.put(round, extent, checked)));
  }

  public CompletableFuture<Positions> cancel(StoredExtent extent, long address, RequestTag tag) {
    return queue.submit(
        Ack.DURABLE, Retries.once(tag, round -> puts.cancel(round, extent, address)));
  }

  public CompletableFuture<Positions> reschedule(
      StoredExtent extent, long address, Due due, RequestTag tag) {
    Objects.requireNonNull(due, "due");
    return queue.submit(
        Ack.DURABLE, Retries.once(tag, round -> puts.reschedule(round, extent, address, due)));
  }

  public CompletableFuture<Purged> purge(StoredExtent extent, long address) {
    return purges.purge(extent, address);
  }

  public CompletableFuture<Void> sync() {
    return change(Round::join);
  }

  /** Looks at what watchers were told, while nothing is being added to it. */
  public <T> CompletableFuture<T> withNews(Function<RecentNews, T> look) {
    return queue.submitLocal(
        round -> {
          T result = look.apply(round.machine.news());
          return () -> result;
        });
  }

  /** Goes through the write path behind all that waits there, and writes nothing itself. */
  CompletableFuture<?> probe() {
    return queue.submitLocal(
        round -> {
          round.commit();
          return () -> true;
        });
  }

  public CompletableFuture<Void> seal(StoredExtent extent) {
    return change(
        round -> {
          Draft draft = round.draft(extent);
          if (!extent.isSealed()) {
            round.logExclusive(draft, new Command.Seal(extent.serial()));
          }
        });
  }

  public CompletableFuture<Void> delete(StoredExtent extent) {
    return change(
        round -> round.logExclusive(round.draft(extent), new Command.Delete(extent.serial())));
  }

  public CompletableFuture<Void> retain(StoredExtent extent, Retention retention) {
    Objects.requireNonNull(retention, "retention");
    return change(
        round -> round.log(round.draft(extent), new Command.Retain(extent.serial(), retention)));
  }

  /** Stores a consumer's next address, or removes it if that is {@code INVALID_ADDRESS}. */
  public CompletableFuture<Void> consume(StoredExtent extent, String name, long nextAddress) {
    Objects.requireNonNull(name, "name");
    return change(
        round -> {
          Command.Consume command = new Command.Consume(extent.serial(), name, nextAddress);
          if (nextAddress == Position.INVALID_ADDRESS) {
            round.logExclusive(draftForRemoval(round, extent, name), command);
          } else {
            round.log(draftWithConsumer(round, extent, name), command);
          }
        });
  }

  private static Draft draftForRemoval(Round round, StoredExtent extent, String name) {
    Draft draft = round.draft(extent);
    if (draft.addsConsumer(name)) {
      draft = round.exclusiveDraft(extent);
    }
    if (!extent.consumers().containsKey(name)) {
      throw new ExtentException(
          ErrorCode.NOT_FOUND, extent.id() + " has no consumer \"" + name + "\"");
    }
    return draft;
  }

  private Draft draftWithConsumer(Round round, StoredExtent extent, String name) {
    Draft draft = round.draft(extent);
    if (extent.consumers().containsKey(name) || draft.addsConsumer(name)) {
      return draft;
    }
    if (draft.consumerCount() >= config.maxConsumers()) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "%s has %d consumers; remove some, or raise limits.consumers"
              .formatted(extent.id(), config.maxConsumers()));
    }
    growCatalog(round, Catalog.bytesOf(name));
    draft.addConsumer(name);
    return draft;
  }

  /** Lets streams have the timers below an address, and sends later puts above it. */
  public CompletableFuture<Void> release(StoredExtent extent, long end) {
    return change(
        round -> {
          Draft draft = round.draft(extent);
          if (Unsigned.below(draft.releasedEnd, end)) {
            round.log(draft, new Command.Release(extent.serial(), end));
            draft.releasedEnd = end;
          } else if (Unsigned.below(((RockstorContents) draft.tip).releasedEnd(), end)) {
            round.join();
          }
        });
  }

  public CompletableFuture<Void> register(long producer) {
    return change(round -> round.log(new Command.Register(producer)));
  }

  public CompletableFuture<Void> unregister(long producer) {
    return change(round -> round.log(new Command.Unregister(producer)));
  }

  private CompletableFuture<@Nullable Void> change(Consumer<Round> decision) {
    return queue.<@Nullable Void>submit(
        Ack.DURABLE,
        round -> {
          decision.accept(round);
          return () -> null;
        });
  }
}
