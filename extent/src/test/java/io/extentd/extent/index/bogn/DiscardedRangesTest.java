package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DiscardedRangesTest {
  @Test
  void rangesCoverExactlyTheirKeysAndJoinWhereTheyTouch() {
    for (int seed = 0; seed < 100; seed++) {
      Random random = new Random(seed);
      DiscardedRanges ranges = new DiscardedRanges();
      boolean[] covered = new boolean[256];
      for (int step = 0; step < 30; step++) {
        int from = random.nextInt(220);
        int to = from + 1 + random.nextInt(30);
        ranges.add(key(from), key(to));
        Arrays.fill(covered, from, to, true);
        assertThat(ranges.size())
            .isEqualTo(IntStream.range(0, 255).filter(i -> covered[i] && !covered[i + 1]).count());
        int first = random.nextInt(240);
        int last = first + random.nextInt(15);
        assertThat(ranges.covers(key(first), key(last)))
            .isEqualTo(IntStream.rangeClosed(first, last).allMatch(i -> covered[i]));
        assertThat(ranges.touches(key(first), key(last)))
            .isEqualTo(IntStream.rangeClosed(first, last).anyMatch(i -> covered[i]));
      }
    }
  }

  private static byte[] key(int number) {
    return new byte[] {(byte) number};
  }
}
