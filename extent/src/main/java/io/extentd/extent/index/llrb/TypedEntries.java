package io.extentd.extent.index.llrb;

import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Spliterator;

/** The entries of a {@link TypedMap}, which do not support {@code setValue}. Thread-safe. */
final class TypedEntries<K, V> extends AbstractSet<Map.Entry<K, V>> {
  private final TypedMap<K, V> map;

  TypedEntries(TypedMap<K, V> map) {
    this.map = map;
  }

  @Override
  public int size() {
    return map.size();
  }

  @Override
  public boolean isEmpty() {
    return map.isEmpty();
  }

  @Override
  public boolean contains(Object other) {
    return other instanceof Map.Entry<?, ?> entry
        && entry.getValue().equals(map.get(entry.getKey()));
  }

  @Override
  public boolean remove(Object other) {
    return other instanceof Map.Entry<?, ?> entry && map.remove(entry.getKey(), entry.getValue());
  }

  @Override
  public Iterator<Map.Entry<K, V>> iterator() {
    return new MapWalk<>(map, entry -> entry);
  }

  @Override
  public Spliterator<Map.Entry<K, V>> spliterator() {
    return MapWalk.spliterator(iterator());
  }
}
