package io.extentd.bench.report;

/**
 * A bound that extentd should keep, and what was measured against it.
 *
 * @param name what the value is, as in "ratio to the best peer (kafka)"
 */
public record Target(String name, double value, Side side, double bound) {
  /** On which side of the bound the value should be. */
  public enum Side {
    AT_LEAST,
    AT_MOST
  }

  public static Target atLeast(String name, double value, double bound) {
    return new Target(name, value, Side.AT_LEAST, bound);
  }

  public static Target atMost(String name, double value, double bound) {
    return new Target(name, value, Side.AT_MOST, bound);
  }

  public boolean met() {
    return side == Side.AT_LEAST ? value >= bound : value <= bound;
  }
}
