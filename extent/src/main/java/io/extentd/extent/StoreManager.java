package io.extentd.extent;

import io.extentd.Backup;
import io.extentd.BackupListener;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Extents;
import io.extentd.OpenOptions;
import io.extentd.backup.Copy;
import io.extentd.extent.commit.Changes;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.commit.Replica;
import io.extentd.extent.commit.ReplicatedLog;
import io.extentd.extent.commit.Snapshot;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.extent.commit.Store;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.commit.StoreEvents;
import io.extentd.extent.commit.Workers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.state.StoredExtent;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A store of extents in one folder, which one process may have open at a time. Thread-safe. */
public final class StoreManager implements Extents {
  private static final Logger LOG = LoggerFactory.getLogger(StoreManager.class);
  private static final int ADMITTED_BYTES = 32 << 20;
  private static final int REQUEST_OVERHEAD_BYTES = 512;
  private static final int LISTENER_THREADS = 8;

  private final Store store;
  private final StoreConfig config;
  private final InstantSource clock;
  private final StoreObserver observer;
  private final boolean offline;
  private final Alarms alarms;
  private final Watches watches;
  private final Workers listenerThreads = new Workers("listener", LISTENER_THREADS);
  private final Semaphore admittedBytes = new Semaphore(ADMITTED_BYTES, true);
  private final Set<ExtentStore> handles = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean closed = new AtomicBoolean();

  private StoreManager(Builder builder, boolean offline) {
    this.config = StoreConfig.of(builder.settings);
    this.clock = builder.clock;
    this.observer = builder.observer;
    this.offline = offline;
    this.alarms = new Alarms(clock);
    this.watches = new Watches(config.maxWatchLag(), config.maxWatchBytes());
    DataFolder folder = new DataFolder(builder.disk, builder.directory.toAbsolutePath());
    if (builder.log != null) {
      this.store = Store.openReplica(folder, config, clock, events(observer), builder.log);
    } else {
      this.store =
          offline ? Store.openOffline(folder) : Store.open(folder, config, clock, events(observer));
    }
  }

  /** Chooses how a store is opened. Not thread-safe. */
  public static final class Builder {
    private final Path directory;
    private Settings settings = Settings.EMPTY;
    private InstantSource clock = InstantSource.system();
    private StoreObserver observer = new StoreObserver() {};
    private Disk disk = Disk.local();
    private @Nullable ReplicatedLog log;

    private Builder(Path directory) {
      this.directory = directory;
    }

    /** Overrides some of the {@link #defaults}. */
    public Builder settings(Settings settings) {
      this.settings = settings;
      return this;
    }

    /** Sets the wall clock that keys are assigned and timers fall due by. */
    public Builder clock(InstantSource clock) {
      this.clock = clock;
      return this;
    }

    public Builder observer(StoreObserver observer) {
      this.observer = observer;
      return this;
    }

    /** Opens the folder as one of a log's replicas. Internal: for the daemon. */
    public Builder replicaOf(ReplicatedLog log) {
      this.log = log;
      return this;
    }

    Builder disk(Disk disk) {
      this.disk = disk;
      return this;
    }

    /**
     * Recovers the store, or creates the folder and an empty store in it.
     *
     * @throws ExtentException {@code LOCKED}, {@code CORRUPT}, {@code UNSUPPORTED_VERSION}, {@code
     *     IO_ERROR}, or {@code INVALID_ARGUMENT} for a setting
     */
    public StoreManager open() {
      return new StoreManager(this, false);
    }

    ExtentStore openOffline(ExtentId id) {
      StoreManager manager = new StoreManager(this, true);
      StoredExtent extent = manager.store.catalog().find(id);
      if (extent == null) {
        manager.close();
        throw Changes.noSuchExtent(id);
      }
      extent.acquire();
      return new ExtentStore(manager, extent);
    }
  }

  public static Builder builder(Path directory) {
    return new Builder(directory);
  }

  /** Opens a store with the default settings; see {@link Builder#open}. */
  public static StoreManager open(Path directory) {
    return builder(directory).open();
  }

  /** Opens a store with some of the {@link #defaults} overridden; see {@link Builder#open}. */
  public static StoreManager open(Path directory, Settings settings) {
    return builder(directory).settings(settings).open();
  }

  /**
   * Opens an extent of a stopped store for reading. It shows what the next start would, even after
   * a crash, and changes nothing on disk. The store cannot start until the handle is closed.
   */
  public static ExtentStore openOffline(Path directory, ExtentId id) {
    return builder(directory).openOffline(id);
  }

  /** Returns every setting, with its default. */
  public static Settings defaults() {
    return StoreConfig.DEFAULTS;
  }

  @Override
  public ExtentStore open(ExtentId id, OpenOptions options) {
    CompletableFuture<ExtentStore> opening = openAsync(id, options);
    try {
      return ExtentException.await(opening);
    } catch (ExtentException e) {
      opening.thenAccept(ExtentStore::close); // It may only have been the wait that failed.
      throw e;
    }
  }

  public CompletableFuture<ExtentStore> openAsync(ExtentId id, OpenOptions options) {
    CompletableFuture<ExtentStore> opened =
        changes().open(id, options).thenApply(extent -> handle(extent, options));
    CompletableFuture<ExtentStore> result = opened.copy();
    // A caller that cancels or times out never gets the handle, and so cannot close it.
    result.whenComplete(
        (handle, error) -> {
          if (error != null) {
            opened.thenAccept(ExtentStore::close);
          }
        });
    return result;
  }

  private ExtentStore handle(StoredExtent extent, OpenOptions options) {
    ExtentStore handle = new ExtentStore(this, extent);
    handles.add(handle);
    if (closed.get()) {
      handle.close();
      checkOpen();
    }
    options.listener().ifPresent(listener -> ListenerPump.start(handle, listener, listenerThreads));
    return handle;
  }

  @Override
  public List<ExtentInfo> list(@Nullable ExtentId after, int limit) {
    return list(after, limit, id -> true);
  }

  /** As {@link #list(ExtentId, int)}, of only the extents whose ids pass a test. */
  public List<ExtentInfo> list(@Nullable ExtentId after, int limit, Predicate<ExtentId> wanted) {
    checkOpen();
    if (limit < 1) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT, "a list needs a limit of at least 1, not " + limit);
    }
    return store.catalog().after(after).stream()
        .filter(extent -> wanted.test(extent.id()))
        .limit(Math.min(limit, MAX_LIST_LIMIT))
        .map(StoredExtent::info)
        .toList();
  }

  @Override
  public ExtentInfo info(ExtentId id) {
    checkOpen();
    StoredExtent extent = store.catalog().find(id);
    if (extent == null) {
      throw Changes.noSuchExtent(id);
    }
    return extent.info();
  }

  @Override
  public Backup backup(Path directory, BackupListener listener) {
    return Copy.make(directory, () -> new SnapshotReader(snapshot()), listener);
  }

  /**
   * Pins the store's files as they are now, until the result is closed. Internal: for the daemon.
   */
  public Snapshot snapshot() {
    return store.snapshot();
  }

  /** As {@link #snapshot}, of a replica that may be behind. Internal: for the daemon. */
  public Snapshot image() {
    return store.image();
  }

  /** As {@link #snapshot}, of what a new cluster's group takes over. Internal: for the daemon. */
  public Snapshot share(int group, Predicate<ExtentId> takes) {
    return store.share(group, takes);
  }

  /** Returns the side of a replica that faces its log. Internal: for the daemon. */
  public Replica replica() {
    return store.replica();
  }

  /**
   * Completes once earlier changes are durable, and a replica has seen that it still leads.
   * Internal: for the daemon.
   */
  public CompletableFuture<Void> sync() {
    return changes().sync();
  }

  /** Returns a view of the whole store. Internal: for the daemon. */
  public Overview overview() {
    return store.overview(clock);
  }

  /** Durably starts to keep the answers to a producer's {@link io.extentd.RequestTag}s. */
  public CompletableFuture<Void> registerProducer(long producer) {
    return changes().register(producer);
  }

  /** Forgets a producer that will make no more retries. */
  public CompletableFuture<Void> releaseProducer(long producer) {
    return changes().unregister(producer);
  }

  public int maxMessageBytes() {
    return config.maxMessageBytes();
  }

  /** Returns the limit on {@link io.extentd.Batch#bytes}. */
  public int maxBatchBytes() {
    return config.maxBatchBytes();
  }

  /** Returns the settings in force. Internal: for the daemon. */
  public StoreConfig config() {
    return config;
  }

  /**
   * Returns what completes if the store stops writing for good, as it does after a failed sync.
   * Reads go on; opening the store again recovers it.
   */
  public CompletableFuture<ExtentException> failure() {
    return store.failure();
  }

  /** Starts a put once those under way leave room for it. */
  <T> CompletableFuture<T> admit(int bytes, Supplier<CompletableFuture<T>> put) {
    if (store.isCommitThread()) {
      return put.get(); // It would wait for itself.
    }
    int permits = (int) Math.min(ADMITTED_BYTES, (long) bytes + REQUEST_OVERHEAD_BYTES);
    try {
      admittedBytes.acquire(permits);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ExtentException(ErrorCode.INTERRUPTED, "the put was not started", e);
    }
    try {
      CompletableFuture<T> result = put.get();
      result.whenComplete((done, error) -> admittedBytes.release(permits));
      return result.copy(); // A put that its caller gives up on still takes its room.
    } catch (RuntimeException e) {
      admittedBytes.release(permits);
      throw e;
    }
  }

  void keepHouse() {
    store.keepHouse();
  }

  Changes changes() {
    return store.changes();
  }

  InstantSource clock() {
    return clock;
  }

  StoreObserver observer() {
    return observer;
  }

  Alarms alarms() {
    return alarms;
  }

  Watches watches() {
    return watches;
  }

  void closed(ExtentStore handle, StoredExtent extent) {
    handles.remove(handle);
    changes().close(extent);
    if (offline) {
      close();
    }
  }

  private void checkOpen() {
    if (closed.get()) {
      throw new ExtentException(ErrorCode.CLOSED, "the store is closed");
    }
  }

  private static StoreEvents events(StoreObserver observer) {
    return new StoreEvents() {
      @Override
      public void onCommit(int requests, long bytes, long syncNanos) {
        tell(() -> observer.onCommit(requests, bytes, syncNanos));
      }

      @Override
      public void onCheckpoint(long nanos) {
        tell(() -> observer.onCheckpoint(nanos));
      }
    };
  }

  /** Calls the observer, whose fault must not stop the store. */
  private static void tell(Runnable call) {
    try {
      call.run();
    } catch (RuntimeException e) {
      LOG.warn("The store's observer threw", e);
    }
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      handles.forEach(ExtentStore::close);
      alarms.close();
      listenerThreads.shutdown();
      store.close();
    }
  }
}
