package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.Copy;
import io.extentd.extent.StoreManager;
import io.extentd.extent.io.Failures;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A replica's store, which a snapshot may replace. The snapshot arrives in {@code incoming}, is
 * renamed {@code next} once it is whole and durable, and then takes the place of {@code store}.
 * Thread-safe.
 */
final class ReplicaStore {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  private final NodeFolder folder;
  private final Path root;
  private final Function<Path, StoreManager> opener;
  private volatile @Nullable StoreManager current;
  private boolean closed;

  /** The index of the last round, which a leader learns just before its store does. */
  private long lastRound;

  ReplicaStore(NodeFolder folder, Path root, Function<Path, StoreManager> opener) {
    this.folder = folder;
    this.root = root;
    this.opener = opener;
  }

  static Path storeIn(Path replica) {
    return replica.resolve("store");
  }

  /** Returns the store that the next start opens. */
  static Path latestIn(Path replica) {
    return Files.exists(replica.resolve("next")) ? replica.resolve("next") : storeIn(replica);
  }

  /** Returns the store; nothing while the replica waits for its first snapshot, or is replaced. */
  Optional<StoreManager> get() {
    return Optional.ofNullable(current);
  }

  /** Opens the store, if there is one yet, and returns its last round. */
  synchronized Optional<LogPlace> open() throws IOException {
    folder.discard(root.resolve("incoming"));
    if (Files.exists(root.resolve("next"))) {
      folder.discard(storeIn(root));
      folder.disk.rename(root.resolve("next"), storeIn(root));
      folder.disk.syncDirectory(root);
    }
    if (!Files.exists(storeIn(root))) {
      return Optional.empty();
    }
    StoreManager opened = opener.apply(storeIn(root));
    current = opened;
    LogPlace place = opened.replica().place();
    lastRound = place.index();
    return Optional.of(place);
  }

  /** Copies a snapshot beside the store, which goes on meanwhile. One thread may at a time. */
  void receive(BorrowedSnapshot snapshot) throws IOException {
    folder.discard(root.resolve("incoming"));
    try {
      Copy.make(root.resolve("incoming"), () -> snapshot, (copied, total) -> {});
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.CORRUPT || !snapshot.isEnded()) {
        folder.discard(root.resolve("incoming"));
        throw e;
      }
      // A leader that has restarted lacks the chunks that the rest of its log purges.
      LOG.warn("Taking a snapshot as it is, since its group has no majority: {}", e.detail());
    }
  }

  /** Durably replaces the store with what was received, and returns its last round. */
  synchronized LogPlace replace() throws IOException {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the replica has been closed");
    }
    folder.disk.rename(root.resolve("incoming"), root.resolve("next"));
    folder.disk.syncDirectory(root);
    closeCurrent();
    return open().orElseThrow();
  }

  /**
   * Applies a committed round, unless the store has it from a snapshot, or it was decided without
   * the round before it.
   *
   * @param decidedHere lets the store's own commit go on, if it still waits for this round
   */
  synchronized void apply(List<Entry> parts, LogPlace place, BooleanSupplier decidedHere) {
    long base = parts.get(0).base();
    if (place.index() <= lastRound || base < lastRound || closed) {
      return;
    }
    StoreManager store = current;
    if (store == null || base > lastRound) {
      throw NodeFolder.needsRefill(
          Failures.corrupt(storeIn(root), "it lacks entry " + base + " of the log"), root);
    }
    if (!decidedHere.getAsBoolean()) {
      // Not interruptibly: the store reads the bytes until it is done.
      store.replica().apply(Entry.join(parts), place).join();
    }
    lastRound = place.index();
  }

  private void closeCurrent() {
    StoreManager store = current;
    current = null;
    if (store != null) {
      store.close();
    }
  }

  synchronized void close() {
    closed = true;
    closeCurrent();
  }
}
