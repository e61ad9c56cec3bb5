package io.extentd.extent.index.bogn;

import io.extentd.extent.index.Keys;
import io.extentd.extent.index.bubt.TreeSalvage;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;

/**
 * Checks the files of an index that is not being written, and replaces each damaged table by one of
 * its intact leaves. An entry that is lost no longer hides older ones of its key. Use one instance
 * to check and another to mend. Not thread-safe.
 */
public final class IndexRepair implements AutoCloseable {
  private final Storage storage;
  private final Folders folders;
  private final List<Level> levels;
  private final List<Path> replaced = new ArrayList<>();

  /** Reads the manifest, and changes nothing. */
  public IndexRepair(Disk disk, Path directory, Settings settings) throws IOException {
    BognOptions options = BognOptions.of(disk, settings.with("compacttick", 0));
    storage = Storage.read(disk, directory.toAbsolutePath().normalize(), options);
    folders = storage.folders();
    levels = new ArrayList<>(storage.found().levels());
  }

  /** Returns whether a file is the manifest or its spare, of which the index needs only one. */
  public static boolean isManifest(Path file) {
    return file.endsWith(ManifestFile.NAME) || file.endsWith(ManifestFile.SPARE_NAME);
  }

  /** Returns the size of the tables. */
  public long bytes() {
    return levels.stream().mapToLong(Level::bytes).sum();
  }

  /** Reads every file, and tells of each damaged one in which ranges it has lost entries. */
  public void check(
      BiConsumer<DamageException, List<TreeSalvage.KeyRange>> findings, LongConsumer progress)
      throws IOException {
    ManifestFile.Found manifest = storage.foundFiles();
    // A crash may leave the very first manifest, which is empty, under the spare's name.
    if (manifest.first().damage().isPresent()
        || !(manifest.first().isIntact() || levels.isEmpty())) {
      findings.accept(manifest.first().fault(), List.of());
    }
    manifest.spare().damage().ifPresent(damage -> findings.accept(damage, List.of()));
    for (int depth = 0; depth < levels.size(); depth++) {
      for (Table table : levels.get(depth).tables()) {
        try {
          table.tree().validate();
        } catch (DamageException e) {
          findings.accept(e, lost(table, depth));
        } finally {
          table.release();
        }
        progress.accept(table.summary().bytes());
      }
    }
  }

  private List<TreeSalvage.KeyRange> lost(Table table, int depth) throws IOException {
    try (TreeSalvage salvage = salvage(table, depth)) {
      return salvage.lost();
    } catch (NoSuchFileException e) {
      return List.of(new TreeSalvage.KeyRange(table.firstKey(), Keys.successor(table.lastKey())));
    }
  }

  private TreeSalvage salvage(Table table, int depth) throws IOException {
    long olderSequence = depth + 1 < levels.size() ? levels.get(depth + 1).sequence() : 0;
    return folders.trees().salvage(table.path(), table.summary(), olderSequence);
  }

  /** Rebuilds a damaged manifest, and writes the tables that are to replace the damaged ones. */
  public void rewrite(Set<Path> damaged) throws IOException {
    storage.start();
    storage.prepare();
    for (int depth = 0; depth < levels.size(); depth++) {
      List<Table> tables = new ArrayList<>();
      for (Table table : levels.get(depth).tables()) {
        if (damaged.contains(table.path())) {
          rewrite(table, depth).ifPresent(tables::add);
          replaced.add(table.path());
        } else {
          tables.add(table);
        }
      }
      levels.set(depth, levels.get(depth).withTables(tables));
    }
    levels.removeIf(level -> level.size() == 0);
  }

  private Optional<Table> rewrite(Table table, int depth) throws IOException {
    if (!storage.disk().exists(table.path())) {
      return Optional.empty();
    }
    try (TreeSalvage salvage = salvage(table, depth)) {
      if (!salvage.seekCeiling(Bounds.LOWEST_KEY, null)) {
        return Optional.empty();
      }
      long number = folders.nextNumber();
      Path path = folders.newTablePath(number);
      return Optional.of(
          folders.table(number, path, folders.trees().build(path, salvage, new byte[0])));
    }
  }

  /** Returns whether {@link #install} has anything to do. */
  public boolean replacesTables() {
    return !replaced.isEmpty();
  }

  /** Durably puts the new tables in the place of the damaged ones, which it then removes. */
  public void install() throws IOException {
    storage.write(storage.found().commit(), levels);
    replaced.forEach(folders.trees()::remove);
  }

  @Override
  public void close() {
    storage.close(false);
  }
}
