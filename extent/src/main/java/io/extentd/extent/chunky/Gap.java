package io.extentd.extent.chunky;

import java.util.ArrayList;
import java.util.List;

/** The addresses of a chunky extent in [from, to), which no readable batch has. */
public record Gap(long from, long to) {
  /** Returns the addresses in [from, to) that are in none of some chunks, which are in order. */
  static List<Gap> around(List<Chunk> chunks, long from, long to) {
    List<Gap> gaps = new ArrayList<>();
    long next = from;
    for (Chunk chunk : chunks) {
      if (next < chunk.firstAddress()) {
        gaps.add(new Gap(next, chunk.firstAddress()));
      }
      next = Math.max(next, chunk.endAddress());
    }
    if (next < to) {
      gaps.add(new Gap(next, to));
    }
    return gaps;
  }
}
