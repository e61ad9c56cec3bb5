package io.extentd.extent.index.bubt;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.JvmFlags;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * A blocked Bloom filter. A hash sets two bits in each word of one 32-byte line, so a look-up costs
 * one cache miss. At its capacity about 0.15% of absent keys pass. One thread may add while others
 * look up.
 */
public final class KeyFilter {
  static final int LINE_BYTES = 32;
  private static final int KEYS_PER_LINE = 16;
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** It keeps the memory in being. */
  private final ByteBuffer bits;

  // The lines are read by address, since a buffer's checks would cost more than the look-up does.
  private final byte @Nullable [] base;
  private final long address;
  private final int lines;

  /** Makes an empty filter on the heap, of two bytes a key. */
  public KeyFilter(int capacity) {
    this(
        Buffers.heap((capacity / KEYS_PER_LINE + 1) * LINE_BYTES), 0, capacity / KEYS_PER_LINE + 1);
  }

  KeyFilter(ByteBuffer bits, int start, int lines) {
    JvmFlags.require();
    Objects.checkFromIndexSize(start, Math.max(1L, lines) * LINE_BYTES, bits.limit());
    this.bits = bits;
    this.lines = lines;
    base = bits.isDirect() ? null : BufferUtil.array(bits);
    address =
        start
            + (bits.isDirect()
                ? BufferUtil.address(bits)
                : BufferUtil.ARRAY_BASE_OFFSET + BufferUtil.arrayOffset(bits));
  }

  /** Returns a filter that rules nothing out. */
  static KeyFilter passingAll() {
    byte[] line = new byte[LINE_BYTES];
    Arrays.fill(line, (byte) -1);
    return new KeyFilter(ByteBuffer.wrap(line), 0, 1);
  }

  /** Returns how much of a key a filter covers, given a prefix length that is 0 for all of it. */
  public static int prefixLength(int keyLength, int filterPrefix) {
    return filterPrefix == 0 ? keyLength : Math.min(keyLength, filterPrefix);
  }

  /** Hashes the first bytes of a key. Files depend on the result, so it must never change. */
  public static long hash(byte[] key, int length) {
    long hash = (length + 1) * GOLDEN_RATIO;
    int at = 0;
    for (; at + Long.BYTES <= length; at += Long.BYTES) {
      hash = mix(hash ^ (long) WORD.get(key, at));
    }
    long tail = 0;
    for (; at < length; at++) {
      tail = (tail << Byte.SIZE) | (key[at] & 0xFF);
    }
    return mix(hash ^ tail);
  }

  public void add(long hash) {
    long line = line(hash);
    long pattern = hash * GOLDEN_RATIO;
    for (int word = 0; word < LINE_BYTES / Long.BYTES; word++) {
      long at = line + (long) word * Long.BYTES;
      UnsafeApi.putLong(base, at, littleEndian(wordAt(at) | mask(pattern, word)));
    }
  }

  /** Returns false only if the hash was never added. */
  public boolean mightContain(long hash) {
    long pattern = hash * GOLDEN_RATIO;
    return missing(hash, mask(pattern, 0), mask(pattern, 1), mask(pattern, 2), mask(pattern, 3))
        == 0;
  }

  /** As {@link #mightContain} for each of several filters, whose cache misses it lets overlap. */
  public static boolean anyMightContain(KeyFilter[] filters, long hash) {
    long pattern = hash * GOLDEN_RATIO;
    long first = mask(pattern, 0);
    long second = mask(pattern, 1);
    long third = mask(pattern, 2);
    long fourth = mask(pattern, 3);
    boolean found = false;
    for (KeyFilter filter : filters) {
      found |= filter.missing(hash, first, second, third, fourth) == 0;
    }
    return found;
  }

  /** Asks for the line of a hash. */
  void prefetch(long hash, LinePrefetch prefetch) {
    prefetch.add(base, line(hash));
  }

  /** Appends a filter that is on the heap. */
  void appendTo(FileAppender out) throws IOException {
    out.append(bits.array(), bits.arrayOffset(), lines * LINE_BYTES);
  }

  /** Returns the bits of four masks that a hash's line lacks. */
  private long missing(long hash, long first, long second, long third, long fourth) {
    long line = line(hash);
    return (first & ~wordAt(line))
        | (second & ~wordAt(line + Long.BYTES))
        | (third & ~wordAt(line + 2 * Long.BYTES))
        | (fourth & ~wordAt(line + 3 * Long.BYTES));
  }

  private long line(long hash) {
    return address + (((hash >>> Integer.SIZE) * lines) >>> Integer.SIZE) * LINE_BYTES;
  }

  private long wordAt(long at) {
    return littleEndian(base == null ? UnsafeApi.getLong(at) : UnsafeApi.getLong(base, at));
  }

  private static long littleEndian(long word) {
    return ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? word : Long.reverseBytes(word);
  }

  /** Each word takes its two bit numbers from its own twelve of the pattern's upper 48 bits. */
  private static long mask(long pattern, int word) {
    long numbers = pattern >>> (16 + 12 * word);
    return (1L << (numbers & 63)) | (1L << ((numbers >>> 6) & 63));
  }

  /** The finalizer of SplitMix64. */
  private static long mix(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94D049BB133111EBL;
    return mixed ^ (mixed >>> 31);
  }
}
