package io.extentd.extent.repair;

import io.extentd.ExtentException;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.Store;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.commit.Workers;
import io.extentd.extent.index.bogn.IndexRepair;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Compacts a stopped store. It starts the store, merges the index to one level and stops it, so a
 * power cut at any point leaves what one would leave of a running store. It throws what {@link
 * StoreRepair} does, and {@code CORRUPT} for damage to the index or to what a start needs.
 */
public final class StoreCompaction {
  private static final Duration PROGRESS_PERIOD = Duration.ofMillis(200);

  /** The bytes of a folder's files: of all, and of those in each of its folders. */
  public record Sizes(long totalBytes, long indexBytes, long chunkBytes, long journalBytes) {}

  /** What a compaction has done to a folder. */
  public record Result(Sizes before, Sizes after) {}

  private final StoppedStore stopped;
  private final DataFolder folder;
  private final StoreConfig config;

  /** Takes the default settings. */
  public StoreCompaction(Path directory) {
    this(Disk.local(), directory, Settings.EMPTY);
  }

  public StoreCompaction(Disk disk, Path directory, Settings settings) {
    stopped = new StoppedStore(disk, directory);
    folder = stopped.folder();
    // No one else needs the reserve now, and a disk that is nearly full is a reason to compact.
    config = StoreConfig.of(settings.with("disk.reserve", 0).with("rockstor.bubt.mmap", false));
  }

  /** Tells the listener, from any thread, of two passes: the check of the index, and the merge. */
  public Result run(ProgressListener listener) {
    List<FolderFile> before =
        stopped.read(
            view -> {
              checkTables(view, listener);
              return FolderFile.list(folder);
            });
    before.forEach(FolderFile::checkVersion);
    Store store = Store.openForUpkeep(folder, config);
    try (store;
        Workers watcher = new Workers("progress", 1)) {
      watcher.repeat(PROGRESS_PERIOD, progressSince(before, listener));
      store.compactIndex();
    }
    ExtentException failure = store.failure().getNow(null);
    if (failure != null) {
      throw failure;
    }
    try {
      return new Result(sizes(before), sizes(FolderFile.list(folder)));
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** A merge moves some tables unread, and would pass over their damage. */
  private void checkTables(DataFolder view, ProgressListener listener) throws IOException {
    Settings index = Rockstor.indexSettings(Salvaged.indexSettings(config));
    try (IndexRepair tables = new IndexRepair(view.disk(), view.index(), index)) {
      tables.check(
          (damage, lost) -> {
            // A start rebuilds either manifest from the other.
            if (!IndexRepair.isManifest(damage.file())) {
              throw damage;
            }
          },
          new Meter(listener, tables.bytes()));
    }
  }

  /** Tells the size of the new tables, of which there will be about as much as of the old. */
  private Runnable progressSince(List<FolderFile> before, ProgressListener listener) {
    Set<Path> old =
        before.stream()
            .filter(StoreCompaction::isTable)
            .map(FolderFile::path)
            .collect(Collectors.toSet());
    long oldBytes = bytes(before, StoreCompaction::isTable);
    return () -> {
      try {
        List<FolderFile> now = FolderFile.list(folder.disk(), folder.index());
        long newBytes = bytes(now, file -> isTable(file) && !old.contains(file.path()));
        listener.progress(newBytes, Math.max(newBytes, oldBytes));
      } catch (IOException e) {
        // Only the progress is missed. The merge reports what is wrong with the disk.
      }
    };
  }

  private static boolean isTable(FolderFile file) {
    return file.kind().equals(Optional.of(FileKind.BUBT));
  }

  private Sizes sizes(List<FolderFile> files) {
    return new Sizes(
        bytes(files, file -> true),
        bytes(files, file -> file.path().startsWith(folder.index())),
        bytes(files, file -> file.path().startsWith(folder.chunks())),
        bytes(files, file -> file.path().startsWith(folder.journal())));
  }

  private static long bytes(List<FolderFile> files, Predicate<FolderFile> chosen) {
    return files.stream().filter(chosen).mapToLong(FolderFile::bytes).sum();
  }
}
