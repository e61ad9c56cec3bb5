package io.extentd.extent.index.llrb;

import io.extentd.extent.index.Codec;
import io.extentd.extent.index.Mutation;
import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.Spliterator;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A slice of a tree, seen through codecs. Thread-safe. */
final class TypedMap<K, V> extends AbstractMap<K, V> implements ConcurrentNavigableMap<K, V> {
  private final Slice slice;
  private final Codec<K> keys;
  private final Codec<V> values;

  TypedMap(Slice slice, Codec<K> keys, Codec<V> values) {
    this.slice = slice;
    this.keys = keys;
    this.values = values;
  }

  @Override
  public int size() {
    return (int) Math.min(slice.count(), Integer.MAX_VALUE);
  }

  @Override
  public boolean isEmpty() {
    return slice.first().isEmpty();
  }

  @Override
  public boolean containsKey(Object key) {
    return slice.get(encode(key)).isPresent();
  }

  @Override
  public @Nullable V get(Object key) {
    return decode(slice.get(encode(key)));
  }

  @Override
  public @Nullable V put(K key, V value) {
    return decode(slice.tree().set(storable(key), values.encode(value)).oldValue());
  }

  @Override
  public @Nullable V remove(Object key) {
    byte[] encoded = encode(key);
    return slice.get(encoded).isEmpty() ? null : decode(slice.tree().delete(encoded).oldValue());
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return decode(slice.applyIf(setting(key, value), Optional::isEmpty));
  }

  @Override
  public @Nullable V replace(K key, V value) {
    return decode(slice.applyIf(setting(key, value), Optional::isPresent));
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    return applyIfValueIs(expected, setting(key, value));
  }

  @Override
  public boolean remove(Object key, Object expected) {
    return applyIfValueIs(expected, Mutation.delete(encode(key)));
  }

  @Override
  public Comparator<? super K> comparator() {
    return (key, other) -> slice.compare(keys.encode(key), keys.encode(other));
  }

  @Override
  public Map.@Nullable Entry<K, V> firstEntry() {
    return firstOf(slice);
  }

  @Override
  public Map.@Nullable Entry<K, V> lastEntry() {
    return firstOf(slice.reversed());
  }

  @Override
  public Map.@Nullable Entry<K, V> ceilingEntry(K key) {
    return firstOf(slice.from(encode(key), true));
  }

  @Override
  public Map.@Nullable Entry<K, V> higherEntry(K key) {
    return firstOf(slice.from(encode(key), false));
  }

  @Override
  public Map.@Nullable Entry<K, V> floorEntry(K key) {
    return firstOf(slice.reversed().from(encode(key), true));
  }

  @Override
  public Map.@Nullable Entry<K, V> lowerEntry(K key) {
    return firstOf(slice.reversed().from(encode(key), false));
  }

  @Override
  public Map.@Nullable Entry<K, V> pollFirstEntry() {
    while (true) {
      Map.Entry<K, V> first = firstEntry();
      if (first == null) {
        return null;
      }
      V removed = remove(first.getKey());
      if (removed != null) {
        return Map.entry(first.getKey(), removed);
      }
    }
  }

  @Override
  public Map.@Nullable Entry<K, V> pollLastEntry() {
    return descendingMap().pollFirstEntry();
  }

  @Override
  public K firstKey() {
    K first = keyOf(firstEntry());
    if (first == null) {
      throw new NoSuchElementException("the map is empty");
    }
    return first;
  }

  @Override
  public K lastKey() {
    return descendingMap().firstKey();
  }

  @Override
  public @Nullable K ceilingKey(K key) {
    return keyOf(ceilingEntry(key));
  }

  @Override
  public @Nullable K higherKey(K key) {
    return keyOf(higherEntry(key));
  }

  @Override
  public @Nullable K floorKey(K key) {
    return keyOf(floorEntry(key));
  }

  @Override
  public @Nullable K lowerKey(K key) {
    return keyOf(lowerEntry(key));
  }

  @Override
  public TypedMap<K, V> descendingMap() {
    return new TypedMap<>(slice.reversed(), keys, values);
  }

  @Override
  public TypedMap<K, V> tailMap(K from, boolean inclusive) {
    byte[] bound = slice.within(encode(from), inclusive);
    return new TypedMap<>(slice.from(bound, inclusive), keys, values);
  }

  @Override
  public TypedMap<K, V> headMap(K to, boolean inclusive) {
    return descendingMap().tailMap(to, inclusive).descendingMap();
  }

  @Override
  public TypedMap<K, V> subMap(K from, boolean fromInclusive, K to, boolean toInclusive) {
    byte[] first = slice.within(encode(from), fromInclusive);
    byte[] last = slice.within(encode(to), toInclusive);
    if (slice.compare(first, last) > 0) {
      throw new IllegalArgumentException("key " + from + " comes after " + to);
    }
    Slice between = slice.from(first, fromInclusive).reversed().from(last, toInclusive).reversed();
    return new TypedMap<>(between, keys, values);
  }

  @Override
  public TypedMap<K, V> tailMap(K from) {
    return tailMap(from, true);
  }

  @Override
  public TypedMap<K, V> headMap(K to) {
    return headMap(to, false);
  }

  @Override
  public TypedMap<K, V> subMap(K from, K to) {
    return subMap(from, true, to, false);
  }

  @Override
  public Set<Map.Entry<K, V>> entrySet() {
    return new TypedEntries<>(this);
  }

  @Override
  public NavigableSet<K> keySet() {
    return new TypedKeys<>(this);
  }

  @Override
  public NavigableSet<K> navigableKeySet() {
    return keySet();
  }

  @Override
  public NavigableSet<K> descendingKeySet() {
    return descendingMap().keySet();
  }

  @Override
  public Collection<V> values() {
    return new AbstractCollection<>() {
      @Override
      public Iterator<V> iterator() {
        return new MapWalk<>(TypedMap.this, Map.Entry::getValue);
      }

      @Override
      public Spliterator<V> spliterator() {
        return MapWalk.spliterator(iterator());
      }

      @Override
      public int size() {
        return TypedMap.this.size();
      }
    };
  }

  static <K> @Nullable K keyOf(Map.@Nullable Entry<K, ?> entry) {
    return entry == null ? null : entry.getKey();
  }

  private boolean applyIfValueIs(Object expected, Mutation mutation) {
    Objects.requireNonNull(expected);
    Predicate<Optional<byte[]>> matches = found -> expected.equals(decode(found));
    return matches.test(slice.applyIf(mutation, matches));
  }

  private Mutation setting(K key, V value) {
    return Mutation.set(storable(key), values.encode(value));
  }

  private Map.@Nullable Entry<K, V> firstOf(Slice part) {
    return part.first()
        .map(entry -> Map.entry(keys.decode(entry.key()), values.decode(entry.value())))
        .orElse(null);
  }

  private byte[] storable(K key) {
    return slice.within(encode(key), true);
  }

  @SuppressWarnings("unchecked") // A key of another type fails in the codec, as Map allows.
  private byte[] encode(Object key) {
    return keys.encode((K) key);
  }

  private @Nullable V decode(Optional<byte[]> value) {
    return value.map(values::decode).orElse(null);
  }
}
