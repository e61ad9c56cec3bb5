package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.io.PinnedFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The tables of one commit, and a manifest that names them. Thread-safe. */
final class PinnedCommit implements Pinned {
  private final Disk disk;
  private final Folders folders;
  private final Path manifestPath;
  private final Manifest manifest;
  private final List<Table> tables;

  /** Takes a reference to each table, of which the caller must hold one meanwhile. */
  PinnedCommit(Disk disk, Folders folders, Path manifestPath, Manifest manifest) {
    this.disk = disk;
    this.folders = folders;
    this.manifestPath = manifestPath;
    this.manifest = manifest;
    tables = manifest.levels().stream().flatMap(level -> level.tables().stream()).toList();
    tables.forEach(Table::retain);
  }

  @Override
  public List<PinnedFile> files() {
    List<PinnedFile> files = new ArrayList<>();
    ByteBuffer content = manifest.encode();
    files.add(PinnedFile.inMemory(manifestPath, content));
    files.add(PinnedFile.inMemory(manifestPath.resolveSibling(ManifestFile.SPARE_NAME), content));
    for (Table table : tables) {
      files.add(PinnedFile.onDisk(disk, table.path(), table.summary().bytes(), () -> check(table)));
    }
    return files;
  }

  // The index's own tree would not read the footer again, and would forget what it has checked.
  private void check(Table table) {
    try (Bubt tree = folders.trees().open(table.path())) {
      tree.validate();
    } catch (ExtentException e) {
      throw e.code() == ErrorCode.NOT_FOUND ? Failures.missing(table.path()) : e;
    }
  }

  @Override
  public void close() {
    tables.forEach(Table::release);
  }
}
