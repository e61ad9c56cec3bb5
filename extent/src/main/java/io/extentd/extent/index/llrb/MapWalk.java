package io.extentd.extent.index.llrb;

import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Iterates over a {@link TypedMap}. An iterator is never closed, so it cannot hold a snapshot, and
 * seeks for each entry instead. Not thread-safe.
 */
final class MapWalk<K, V, T> implements Iterator<T> {
  private final TypedMap<K, V> map;
  private final Function<Map.Entry<K, V>, T> part;
  private Map.@Nullable Entry<K, V> next;
  private @Nullable K removable;

  MapWalk(TypedMap<K, V> map, Function<Map.Entry<K, V>, T> part) {
    this.map = map;
    this.part = part;
    this.next = map.firstEntry();
  }

  /** The default spliterator promises a size, and a stream fails if a write then changes it. */
  static <T> Spliterator<T> spliterator(Iterator<T> walk) {
    return Spliterators.spliteratorUnknownSize(
        walk, Spliterator.ORDERED | Spliterator.NONNULL | Spliterator.CONCURRENT);
  }

  @Override
  public boolean hasNext() {
    return next != null;
  }

  @Override
  public T next() {
    Map.Entry<K, V> entry = next;
    if (entry == null) {
      throw new NoSuchElementException();
    }
    removable = entry.getKey();
    next = map.higherEntry(entry.getKey());
    return part.apply(entry);
  }

  @Override
  public void remove() {
    if (removable == null) {
      throw new IllegalStateException("remove() must follow next()");
    }
    map.remove(removable);
    removable = null;
  }
}
