package io.extentd.daemon.cli;

import picocli.CommandLine.Option;

/** The option that limits how many lines are printed, and what is left of it. */
final class Countdown {
  /** Unsigned, so the default is as good as endless. */
  @Option(names = "--count", paramLabel = "N", description = "Stop after this many.")
  long left = -1;

  boolean isOver() {
    return left == 0;
  }

  /** Returns how many may still be printed, as far as an int goes. */
  int left() {
    return Long.compareUnsigned(left, Integer.MAX_VALUE) < 0 ? (int) left : Integer.MAX_VALUE;
  }

  /** Returns how many of those on offer may be printed, and counts them. */
  int take(int offered) {
    int taken = Math.min(offered, left());
    left -= taken;
    return taken;
  }
}
