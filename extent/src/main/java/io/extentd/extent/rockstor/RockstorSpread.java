package io.extentd.extent.rockstor;

import io.extentd.Position;
import io.extentd.extent.engine.Count;
import io.extentd.extent.engine.Spread;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * Counts a rockstor extent's messages by range. The index keeps no counts, so a short range is
 * scanned. The long ones share the rest of the extent's tally, by the space that each takes.
 */
final class RockstorSpread implements Spread {
  /** A scan holds up writers, so it must be over in well under a millisecond. */
  private static final int LONG_RANGE = 4096;

  private static final int UNKNOWN = -1;

  private final RockstorContents contents;
  private final List<Long> bounds;

  // For the range that starts at each bound.
  private final int[] scanned;
  private final long[] bytes;

  RockstorSpread(RockstorContents contents, Collection<Long> given) {
    this.contents = contents;
    bounds =
        Stream.concat(given.stream(), Stream.of(Position.MIN_ADDRESS, Position.EOX))
            .distinct()
            .sorted(Long::compareUnsigned)
            .toList();
    scanned = new int[bounds.size() - 1];
    bytes = new long[scanned.length];
    Arrays.fill(scanned, UNKNOWN);
    Arrays.fill(bytes, UNKNOWN);
  }

  @Override
  public Count between(long from, long end) {
    Sum asked = sum(indexOf(from), indexOf(end));
    if (asked.longRanges() == 0) {
      return new Count(asked.counted(), true);
    }
    Sum all = sum(0, scanned.length);
    long rest = contents.messages() - all.counted();
    if (asked.longRanges() == all.longRanges()) {
      return new Count(asked.counted() + rest, contents.settledEnd() == contents.floor());
    }
    double share = (double) longBytes(indexOf(from), indexOf(end)) / longBytes(0, scanned.length);
    long least = (long) asked.longRanges() * LONG_RANGE;
    return new Count(asked.counted() + Math.max(least, Math.round(share * rest)), false);
  }

  /** The messages of some short ranges, and how many long ones lie among them. */
  private record Sum(long counted, int longRanges) {}

  private Sum sum(int first, int end) {
    long counted = 0;
    int longRanges = 0;
    for (int range = first; range < end; range++) {
      if (scanned[range] == UNKNOWN) {
        scanned[range] = contents.count(bounds.get(range), bounds.get(range + 1), LONG_RANGE);
      }
      if (scanned[range] == LONG_RANGE) {
        longRanges++;
      } else {
        counted += scanned[range];
      }
    }
    return new Sum(counted, longRanges);
  }

  private long longBytes(int first, int end) {
    long sum = 0;
    for (int range = first; range < end; range++) {
      if (scanned[range] == LONG_RANGE) {
        if (bytes[range] == UNKNOWN) {
          bytes[range] = contents.estimateBytes(bounds.get(range), bounds.get(range + 1));
        }
        sum += bytes[range];
      }
    }
    return sum;
  }

  private int indexOf(long bound) {
    return Collections.binarySearch(bounds, bound, Long::compareUnsigned);
  }
}
