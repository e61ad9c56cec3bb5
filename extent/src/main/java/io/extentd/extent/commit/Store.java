package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.chunky.Chunky;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.OverlayDisk;
import io.extentd.extent.journal.Journal;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Log;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.state.Catalog;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Starts and stops a store's parts, in order. Thread-safe. */
public final class Store implements AutoCloseable {
  private static final int PURGE_THREADS = 2;

  private final Resources resources;
  private final Health health = new Health();
  private final RequestQueue queue = new RequestQueue();
  private final Workers purgeThreads = new Workers("purge", PURGE_THREADS);
  private final Workers commitThread = new Workers("commit", 1);
  private final Purges purges = new Purges(queue, purgeThreads);
  private final Recovered recovered;
  private final Changes changes;
  private volatile Runnable housekeeping = () -> {};
  private @Nullable Snapshots snapshots;
  private @Nullable Replica replica;

  private Store(DataFolder folder, StoreConfig config, Resources resources) throws IOException {
    this.resources = resources;
    folder.requireNoUnfinishedBackup();
    folder.requireNoNode();
    resources.add(folder.disk().lock(folder.lock(), false));
    Workers chunkThread = new Workers("chunks", 1);
    Workers bulkThread = new Workers("bulk", 1);
    recovered =
        new Recovered(folder, config, new Chunky.Threads(bulkThread, chunkThread), resources);
    resources.add(bulkThread);
    resources.add(chunkThread);
    resources.add(purgeThreads);
    Puts puts = new Puts(new SpaceGuard(folder, config.reserveBytes()), config);
    changes = new Changes(queue, config, puts, purges);
  }

  private interface Opening {
    Store open(Resources resources) throws IOException;
  }

  /** Recovers the store in a folder, or makes one there, and starts taking changes. */
  public static Store open(
      DataFolder folder, StoreConfig config, InstantSource clock, StoreEvents events) {
    return opening(
        resources -> {
          folder.disk().createDirectories(folder.root());
          BackupJoin.finish(folder, config);
          Store store = new Store(folder, config, resources);
          return store.startHousekeeper(store.startSingle(clock, events), clock);
        });
  }

  /** Opens a replica as its last checkpoint left it. The log then brings it up to date. */
  public static Store openReplica(
      DataFolder folder,
      StoreConfig config,
      InstantSource clock,
      StoreEvents events,
      ReplicatedLog log) {
    return opening(
        resources -> {
          if (Recovered.isNew(folder, new Segments(folder.disk(), folder.journal(), 0))) {
            throw Failures.missing(folder.checkpoint());
          }
          Store store = new Store(folder, config, resources);
          return store.startHousekeeper(store.startReplica(log, clock, events), clock);
        });
  }

  /** Recovers a store for a tool that must not change its messages: no retention is applied. */
  public static Store openForUpkeep(DataFolder folder, StoreConfig config) {
    return opening(
        resources -> {
          Store store = new Store(folder, config, resources);
          store.startSingle(InstantSource.system(), StoreEvents.NONE);
          return store;
        });
  }

  /** Recovers a stopped store in memory, changing nothing on disk and refusing all changes. */
  public static Store openOffline(DataFolder stopped) {
    DataFolder folder = new DataFolder(new OverlayDisk(stopped.disk()), stopped.root());
    StoreConfig config = StoreConfig.of(Settings.EMPTY).withoutIndexWrites();
    return opening(
        resources -> {
          folder.requireNoUnfinishedBackup();
          ClusterBackup.requireNoParts(folder);
          if (Recovered.isNew(folder, new Segments(folder.disk(), folder.journal(), 0))) {
            throw new ExtentException(ErrorCode.NOT_FOUND, folder.root() + " holds no store");
          }
          return new Store(folder, config, resources).startOffline();
        });
  }

  private static Store opening(Opening opening) {
    Resources resources = new Resources();
    try {
      return opening.open(resources);
    } catch (IOException e) {
      resources.close();
      throw Failures.of(e);
    } catch (RuntimeException | Error e) {
      resources.close();
      throw e;
    }
  }

  private Log startSingle(InstantSource clock, StoreEvents events) throws IOException {
    JournalScan scan = recovered.scan;
    if (scan == null) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          recovered.folder.root() + " is one replica of a cluster's node, and no store by itself");
    }
    secure();
    Workers segmentThread = resources.add(new Workers("segments", 1));
    Journal journal = resources.add(scan.resume(segmentThread, recovered.config.checkpointBytes()));
    recovered.replay();
    start(journal, clock, events);
    unsettled().forEach(extent -> purges.settle(extent, extent.contents().floor()).join());
    return journal;
  }

  private Log startReplica(ReplicatedLog log, InstantSource clock, StoreEvents events)
      throws IOException {
    if (recovered.machine.place() == null) {
      throw Failures.corrupt(recovered.folder.checkpoint(), "it is not that of a replica");
    }
    secure();
    recovered.machine.news().keep(recovered.config.maxWatchBytes());
    Replica started = new Replica(log, recovered.machine, queue, health);
    replica = started;
    start(started, clock, events);
    return started;
  }

  private void secure() throws IOException {
    DataFolder folder = recovered.folder;
    Disk disk = folder.disk();
    disk.createDirectories(folder.chunks());
    recovered.mend();
    // A killed process's checkpoint may not be durable yet, and must be before it frees the log.
    // Its chunks' names need no sync: any that had none are made again, by the replay.
    disk.syncDirectory(folder.root());
  }

  private void start(Log journal, InstantSource clock, StoreEvents events) throws IOException {
    StateMachine machine = recovered.machine;
    machine.reclaimAll();

    Workers checkpointThread = resources.add(new Workers("checkpoint", 1));
    Checkpointer checkpointer =
        new Checkpointer(recovered, journal, health, events, checkpointThread);
    Round round = new Round(machine, new RoundLog(machine, journal, health, events), health, clock);
    resources
        .add(commitThread)
        .execute(
            new CommitLoop(
                queue, round, journal, recovered.config.segmentBytes(), checkpointer, health));
    resources.add(() -> queue.close(new ExtentException(ErrorCode.CLOSED, "the store is closed")));
    resources.add(purges);
    snapshots = resources.add(new Snapshots(recovered, journal, queue, changes, health));
  }

  private Store startHousekeeper(Log log, InstantSource clock) {
    Workers houseThread = resources.add(new Workers("housekeeper", 1));
    Housekeeper housekeeper = new Housekeeper(recovered.machine, log, purges, clock);
    houseThread.repeat(Housekeeper.PERIOD, housekeeper);
    housekeeping = () -> CompletableFuture.runAsync(housekeeper, houseThread).join();
    return this;
  }

  private Store startOffline() throws IOException {
    queue.close(new ExtentException(ErrorCode.UNSUPPORTED, "an offline handle can only read"));
    recovered.replay();
    unsettled().forEach(extent -> recovered.machine.apply(Purges.count(extent)));
    return this;
  }

  /** Returns the extents whose last purge was cut short by a crash. */
  private List<StoredExtent> unsettled() {
    return Purges.unsettled(catalog());
  }

  public Catalog catalog() {
    return recovered.machine.catalog();
  }

  public Changes changes() {
    return changes;
  }

  public Overview overview(InstantSource clock) {
    return new Overview(new Overview.Part(recovered, changes), clock);
  }

  /** Does the periodic work, such as retention, now, and waits for it. */
  public void keepHouse() {
    housekeeping.run();
  }

  /** Returns a snapshot of a store that is not offline. The caller closes it. */
  public Snapshot snapshot() {
    return Objects.requireNonNull(snapshots).take();
  }

  /** Returns a snapshot of a replica as it is, without asking its group. */
  public Snapshot image() {
    return Objects.requireNonNull(snapshots).takeAsItIs();
  }

  /** Returns the first state of a new cluster's group, which takes some of the extents. */
  public Snapshot share(int group, Predicate<ExtentId> takes) {
    return Objects.requireNonNull(snapshots).takeShare(group, takes);
  }

  /** Returns the side of a replica that faces its log. */
  public Replica replica() {
    return Objects.requireNonNull(replica);
  }

  /** Merges the index to one level, without what is cancelled, purged or deleted, and waits. */
  public void compactIndex() {
    recovered.machine.rockstor().index().compact(true);
  }

  public boolean isCommitThread() {
    return commitThread.isCurrent();
  }

  /** Returns what completes if the store stops writing for good. */
  public CompletableFuture<ExtentException> failure() {
    return health.failure();
  }

  /** Completes the changes under way, and stops. */
  @Override
  public void close() {
    resources.close();
  }
}
