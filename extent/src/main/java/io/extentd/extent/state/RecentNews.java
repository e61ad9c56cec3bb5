package io.extentd.extent.state;

import io.extentd.Positions;
import io.extentd.format.PositionsFormat;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What a replica has lately told watchers, or would have, so that a watch can go on at a new
 * leader. Each extent's positions are numbered alike on all replicas. High-water marks are left
 * out, since the latest says all. Only the commit thread uses it.
 */
public final class RecentNews {
  private static final int ITEM_BYTES = 128;

  /** Positions of one extent, of which the first has this number. */
  private record Item(long serial, long first, Positions positions) {
    long bytes() {
      return (long) ITEM_BYTES + PositionsFormat.bytes(positions);
    }
  }

  private final ArrayDeque<Item> items = new ArrayDeque<>();
  private long limitBytes;
  private long bytes;

  /** Starts to keep news. A single store keeps none. */
  public void keep(long mostBytes) {
    limitBytes = mostBytes;
  }

  void add(StoredExtent extent, Positions positions) {
    if (limitBytes > 0) {
      items.add(new Item(extent.serial(), extent.news, positions));
      bytes += items.getLast().bytes();
      while (bytes > limitBytes) {
        bytes -= items.removeFirst().bytes();
      }
    }
    extent.news += positions.size();
  }

  /** Returns how many positions an extent has had. */
  public long count(StoredExtent extent) {
    return extent.news;
  }

  /** Returns an extent's positions after the first so many; nothing, if some are forgotten. */
  public Optional<List<Positions>> after(StoredExtent extent, long seen) {
    ArrayDeque<Positions> missed = new ArrayDeque<>();
    long reached = extent.news;
    for (Iterator<Item> older = items.descendingIterator(); reached > seen && older.hasNext(); ) {
      Item item = older.next();
      if (item.serial == extent.serial()) {
        reached = Math.max(item.first, seen);
        missed.addFirst(without(item.positions, (int) (reached - item.first)));
      }
    }
    return reached == seen ? Optional.of(List.copyOf(missed)) : Optional.empty();
  }

  private static Positions without(Positions positions, int skipped) {
    return skipped == 0
        ? positions
        : Positions.keys(
            IntStream.range(skipped, positions.size()).mapToLong(positions::key).toArray());
  }
}
