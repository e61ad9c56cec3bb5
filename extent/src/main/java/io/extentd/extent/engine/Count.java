package io.extentd.extent.engine;

/** A number of messages, which is either exact or an estimate. */
public record Count(long messages, boolean exact) {
  public static final Count ZERO = new Count(0, true);

  public Count plus(Count other) {
    return new Count(messages + other.messages, exact && other.exact);
  }
}
