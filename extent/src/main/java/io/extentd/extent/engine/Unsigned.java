package io.extentd.extent.engine;

/** Compares keys and addresses, which are unsigned. */
public final class Unsigned {
  private Unsigned() {}

  public static boolean below(long a, long b) {
    return Long.compareUnsigned(a, b) < 0;
  }

  public static long min(long a, long b) {
    return below(a, b) ? a : b;
  }

  public static long max(long a, long b) {
    return below(a, b) ? b : a;
  }

  public static String text(long number) {
    return Long.toUnsignedString(number);
  }
}
