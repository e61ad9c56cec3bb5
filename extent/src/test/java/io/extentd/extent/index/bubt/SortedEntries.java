package io.extentd.extent.index.bubt;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;

/** A scanner over a map: what trees are built from, and the model that scanners must match. */
public final class SortedEntries implements EntryScanner {
  private final NavigableMap<byte[], Entry> entries;
  private Entry current;
  private byte[] bound;

  public SortedEntries(NavigableMap<byte[], Entry> entries) {
    this.entries = entries;
  }

  public static NavigableMap<byte[], Entry> newMap() {
    return new TreeMap<>(Keys::compare);
  }

  /** Returns a key over so few bytes that keys often share prefixes, or start with each other. */
  public static byte[] randomKey(Random random) {
    byte[] letters = {0, 1, 2, (byte) 0x80, (byte) 0xff};
    byte[] key = new byte[random.nextInt(8) == 0 ? random.nextInt(24) : random.nextInt(5)];
    for (int i = 0; i < key.length; i++) {
      key[i] = i < 3 || i > key.length - 3 ? letters[random.nextInt(letters.length)] : 0;
    }
    return key;
  }

  /** Makes the same random seeks and steps in two scanners, which must show the same entries. */
  public static void compare(EntryScanner actual, EntryScanner expected, Random random, int seeks) {
    for (int seek = 0; seek < seeks; seek++) {
      byte[] key = randomKey(random);
      boolean up = random.nextBoolean();
      byte[] bound = randomBound(key, up, random);
      boolean more = up ? expected.seekCeiling(key, bound) : expected.seekFloor(key, bound);
      assertThat(up ? actual.seekCeiling(key, bound) : actual.seekFloor(key, bound))
          .isEqualTo(more);
      for (int steps = random.nextInt(40); more && steps >= 0; steps--) {
        assertThat(actual.entry()).isEqualTo(expected.entry());
        more = up ? expected.next() : expected.previous();
        assertThat(up ? actual.next() : actual.previous()).isEqualTo(more);
      }
    }
  }

  private static byte[] randomBound(byte[] key, boolean up, Random random) {
    byte[] near = Arrays.copyOf(key, random.nextInt(key.length + 1));
    if (up && near.length > 0) {
      near[near.length - 1]++;
    }
    return switch (random.nextInt(4)) {
      case 0 -> null;
      case 1 -> up ? Keys.successor(key) : key;
      case 2 -> near;
      default -> randomKey(random);
    };
  }

  @Override
  public boolean seekCeiling(byte[] key, byte[] limit) {
    bound = limit;
    return moveTo(entries.ceilingEntry(key)) && (bound == null || Keys.compare(key(), bound) < 0);
  }

  @Override
  public boolean next() {
    return seekCeiling(Keys.successor(key()), bound);
  }

  @Override
  public boolean seekFloor(byte[] key, byte[] lowest) {
    bound = lowest;
    return moveTo(entries.floorEntry(key)) && (bound == null || Keys.compare(key(), bound) >= 0);
  }

  @Override
  public boolean previous() {
    return moveTo(entries.lowerEntry(key())) && (bound == null || Keys.compare(key(), bound) >= 0);
  }

  @Override
  public byte[] key() {
    return current.key();
  }

  @Override
  public int keyLength() {
    return current.key().length;
  }

  @Override
  public long sequence() {
    return current.cas();
  }

  @Override
  public boolean deleted() {
    return current.deleted();
  }

  @Override
  public int valueLength() {
    return current.value().length;
  }

  @Override
  public void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length) {
    target.put(targetOffset, current.value(), valueOffset, length);
  }

  @Override
  public void close() {}

  private boolean moveTo(Map.Entry<byte[], Entry> found) {
    current = found == null ? null : found.getValue();
    return found != null;
  }
}
