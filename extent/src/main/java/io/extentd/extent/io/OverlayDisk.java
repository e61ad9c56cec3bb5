package io.extentd.extent.io;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A disk that is never changed: writes are kept in memory, over the files beneath, and deletions
 * are ignored. It lets a tool replay a stopped store's journal, whose size bounds the memory.
 */
public final class OverlayDisk implements Disk {
  private final Disk base;
  private final Map<Path, TreeMap<Long, byte[]>> patches = new ConcurrentHashMap<>();

  public OverlayDisk(Disk base) {
    this.base = base;
  }

  @Override
  public DiskFile open(Path file, Mode mode) throws IOException {
    if (mode == Mode.READ && !patches.containsKey(file)) {
      return base.open(file, mode);
    }
    if (mode == Mode.TRUNCATE) {
      throw readOnly(file);
    }
    return new PatchedFile(
        file,
        base.exists(file) ? base.open(file, Mode.READ) : null,
        patches.computeIfAbsent(file, unused -> new TreeMap<>()));
  }

  @Override
  public boolean exists(Path path) throws IOException {
    return patches.containsKey(path) || base.exists(path);
  }

  @Override
  public List<String> list(Path directory) throws IOException {
    return base.list(directory);
  }

  @Override
  public boolean createDirectory(Path directory) {
    return false;
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    throw readOnly(from);
  }

  @Override
  public void delete(Path path) {}

  @Override
  public void syncDirectory(Path directory) {}

  @Override
  public Space space(Path directory) throws IOException {
    return base.space(directory);
  }

  @Override
  public Closeable lock(Path file, boolean shared) throws IOException {
    return base.exists(file) ? base.lock(file, true) : () -> {};
  }

  private static IOException readOnly(Path file) {
    return new IOException(file + " is open for reading only");
  }
}
