package io.extentd.extent.chunky;

import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** An extent's chunks, in order. Immutable; an append to the last chunk copies nothing. */
final class ChunkList extends AbstractList<Chunk> implements RandomAccess {
  static final ChunkList EMPTY = new ChunkList(new Chunk[0], 0, 0, null);

  private final Chunk[] full;
  private final long fullBytes;
  private final long fullMessages;
  private final @Nullable Chunk last;

  private ChunkList(Chunk[] full, long fullBytes, long fullMessages, @Nullable Chunk last) {
    this.full = full;
    this.fullBytes = fullBytes;
    this.fullMessages = fullMessages;
    this.last = last;
  }

  static ChunkList of(List<Chunk> chunks) {
    if (chunks.isEmpty()) {
      return EMPTY;
    }
    Chunk[] full = chunks.subList(0, chunks.size() - 1).toArray(Chunk[]::new);
    long fullBytes = Arrays.stream(full).mapToLong(Chunk::bytes).sum();
    long fullMessages = Arrays.stream(full).mapToLong(Chunk::messages).sum();
    return new ChunkList(full, fullBytes, fullMessages, chunks.get(full.length));
  }

  /** Returns the list with this as its last chunk: a new one, or the last one grown. */
  ChunkList with(Chunk chunk) {
    if (last == null || last.id().equals(chunk.id())) {
      return new ChunkList(full, fullBytes, fullMessages, chunk);
    }
    Chunk[] more = Arrays.copyOf(full, full.length + 1);
    more[full.length] = last;
    return new ChunkList(more, fullBytes + last.bytes(), fullMessages + last.messages(), chunk);
  }

  @Nullable Chunk last() {
    return last;
  }

  long bytes() {
    return fullBytes + (last == null ? 0 : last.bytes());
  }

  long messages() {
    return fullMessages + (last == null ? 0 : last.messages());
  }

  /** Returns how many chunks have a rising, unsigned property at or below a value. */
  int countUpTo(ToLongFunction<Chunk> property, long value) {
    int low = 0;
    int high = size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (Long.compareUnsigned(property.applyAsLong(get(middle)), value) <= 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  @Override
  public Chunk get(int index) {
    return index == full.length && last != null ? last : full[Objects.checkIndex(index, size())];
  }

  @Override
  public int size() {
    return last == null ? 0 : full.length + 1;
  }
}
