package io.extentd.extent.io;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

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
  public void createDirectories(Path directory) {}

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

  /** Writes do not overlap, and all come before the first read. */
  private record PatchedFile(Path path, @Nullable DiskFile beneath, TreeMap<Long, byte[]> patches)
      implements DiskFile {
    @Override
    public long size() throws IOException {
      Map.Entry<Long, byte[]> last = patches.lastEntry();
      long patchedSize = last == null ? 0 : last.getKey() + last.getValue().length;
      return Math.max(patchedSize, beneath == null ? 0 : beneath.size());
    }

    @Override
    public int read(ByteBuffer target, long offset) throws IOException {
      int length = (int) Math.max(0, Math.min(target.remaining(), size() - offset));
      ByteBuffer range = target.slice(target.position(), length);
      if (beneath != null) {
        beneath.read(range, offset);
      }
      range.put(new byte[range.remaining()]);
      Long first = patches.floorKey(offset);
      for (var patch : patches.subMap(first == null ? offset : first, offset + length).entrySet()) {
        long from = Math.max(offset, patch.getKey());
        long to = Math.min(offset + length, patch.getKey() + patch.getValue().length);
        if (from < to) {
          int skipped = (int) (from - patch.getKey());
          range.put((int) (from - offset), patch.getValue(), skipped, (int) (to - from));
        }
      }
      target.position(target.position() + length);
      return length;
    }

    @Override
    public void write(ByteBuffer source, long offset) {
      byte[] bytes = new byte[source.remaining()];
      source.get(bytes);
      patches.put(offset, bytes);
    }

    @Override
    public void truncate(long size) throws IOException {
      throw readOnly(path);
    }

    @Override
    public void sync() {}

    @Override
    public Mapping map(long offset, int length) throws IOException {
      throw new IOException(path + " has changes in memory, so it cannot be mapped");
    }

    @Override
    public void close() throws IOException {
      if (beneath != null) {
        beneath.close();
      }
    }
  }
}
