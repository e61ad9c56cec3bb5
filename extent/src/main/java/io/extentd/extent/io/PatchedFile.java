package io.extentd.extent.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/**
 * A file as it would be after writes that are kept in memory. Writes do not overlap, and all come
 * before the first read.
 *
 * @param beneath the file on disk, which is only read, or null if there is none
 * @param patches the written bytes, by their offsets
 */
public record PatchedFile(Path path, @Nullable DiskFile beneath, NavigableMap<Long, byte[]> patches)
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
    throw new IOException(path + " is open for reading only");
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
