package io.extentd.extent.index.llrb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.extentd.extent.index.Codec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TypedMapTest {
  private interface Operation extends Function<NavigableMap<Long, String>, Object> {}

  @AutoClose private final Llrb tree = Llrb.create("typed", LlrbOptions.LLRB);
  private final Random random = new Random(1);

  @Test
  void itAndItsViewsAgreeWithATreeMap() {
    NavigableMap<Long, String> model = new TreeMap<>();
    NavigableMap<Long, String> map = tree.asMap(Codec.LONG, Codec.STRING);
    for (int step = 0; step < 6_000; step++) {
      long key = anyKey();
      if (random.nextInt(8) == 0) {
        tree.tombstone(Codec.LONG.encode(key));
        model.remove(key);
      } else {
        assertEquals(model.put(key, "v" + step % 2), map.put(key, "v" + step % 2));
      }
      Function<NavigableMap<Long, String>, Object> operation =
          anyView().andThen(anyView()).andThen(anyOperation());
      assertEquals(outcome(operation, model), outcome(operation, map), "step " + step);
    }
    assertEquals(model, map);
    tree.validate();
  }

  @Test
  void concurrentMergesLoseNoUpdate() {
    Map<String, Long> counts = tree.asMap(Codec.STRING, Codec.LONG);
    Runnable count =
        () -> new Random(1).ints(3_000, 0, 2).forEach(i -> counts.merge("k" + i, 1L, Long::sum));
    CompletableFuture<Void> other = CompletableFuture.runAsync(count);
    count.run();
    other.join();
    assertThat(counts.get("k0") + counts.get("k1")).isEqualTo(6_000);
  }

  @Test
  void codecsDecideTheOrderAndRefuseWhatTheyCannotReverse() {
    NavigableMap<Long, String> unsigned = tree.asMap(Codec.UNSIGNED_LONG, Codec.STRING);
    unsigned.putAll(Map.of(-1L, "é", 0L, "\uD83D\uDE00", Long.MIN_VALUE, ""));
    assertThat(unsigned.keySet()).containsExactly(0L, Long.MIN_VALUE, -1L);
    assertThat(unsigned.values()).containsExactly("\uD83D\uDE00", "", "é");
    assertThatThrownBy(() -> unsigned.put(1L, "\uD83D")).hasMessageContaining("surrogate");
    assertThatThrownBy(() -> unsigned.put(1L, null)).isInstanceOf(NullPointerException.class);
    assertThatThrownBy(() -> tree.asMap(Codec.LONG, Codec.LONG).firstEntry())
        .hasMessageContaining("use the codec that wrote it");
  }

  private Function<NavigableMap<Long, String>, NavigableMap<Long, String>> anyView() {
    long key = anyKey();
    long other = key + random.nextInt(20) - 2;
    boolean inclusive = random.nextBoolean();
    boolean otherInclusive = random.nextBoolean();
    return switch (random.nextInt(8)) {
      case 0 -> map -> map.headMap(key, inclusive);
      case 1 -> map -> map.tailMap(key, inclusive);
      case 2 -> map -> map.subMap(key, inclusive, other, otherInclusive);
      case 3, 4 -> NavigableMap::descendingMap;
      default -> map -> map;
    };
  }

  private Operation anyOperation() {
    long key = anyKey();
    List<Operation> operations =
        List.of(
            map -> Arrays.asList(map.size(), map.isEmpty(), map.get(key), map.containsKey(key)),
            map -> Arrays.asList(map.floorEntry(key), map.ceilingEntry(key), map.lastEntry()),
            map -> Arrays.asList(map.lowerKey(key), map.higherKey(key), map.firstKey()),
            map -> map.toString() + map.values().stream().toList() + map.descendingKeySet(),
            map -> map.headMap(key).toString() + map.tailMap(key) + map.subMap(key, key),
            map -> map.entrySet().contains(Map.entry(key, "v0")),
            map -> map.entrySet().remove(Map.entry(key, "v0")),
            map -> map.put(key, "put"),
            map -> map.putIfAbsent(key, "put"),
            map -> map.containsKey(key) && map.replace(key, "v0", "replaced"),
            map -> map.containsKey(key) ? map.replace(key, "replaced") : null,
            map -> map.remove(key),
            map -> map.remove(key, "v1"),
            map -> Arrays.asList(map.pollFirstEntry(), map.pollLastEntry()),
            map -> map.keySet().removeIf(each -> each % 7 == key % 7),
            map -> describe(map.navigableKeySet(), key));
    return operations.get(random.nextInt(operations.size()));
  }

  private static Object describe(NavigableSet<Long> keys, long key) {
    List<Object> facts = new ArrayList<>();
    keys.descendingIterator().forEachRemaining(facts::add);
    facts.addAll(Arrays.asList(keys.floor(key), keys.ceiling(key), keys.lower(key)));
    facts.addAll(Arrays.asList(keys.higher(key), keys.first(), keys.last(), keys.contains(key)));
    for (Collection<Long> part :
        List.of(
            keys.headSet(key),
            keys.tailSet(key),
            keys.subSet(key, key),
            keys.headSet(key, true),
            keys.tailSet(key, false),
            keys.subSet(key, true, key, true))) {
      facts.add(part.stream().toList());
    }
    facts.addAll(Arrays.asList(keys.remove(key), keys.pollFirst(), keys.pollLast(), keys.size()));
    return facts;
  }

  private static String outcome(
      Function<NavigableMap<Long, String>, Object> operation, NavigableMap<Long, String> map) {
    try {
      return String.valueOf(operation.apply(map));
    } catch (IllegalArgumentException | NoSuchElementException e) {
      return e.getClass().getName();
    }
  }

  private long anyKey() {
    return random.nextInt(24) - 12;
  }
}
