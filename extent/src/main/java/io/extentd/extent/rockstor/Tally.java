package io.extentd.extent.rockstor;

/** A number of messages and their size, counting each one's key and payload. */
public record Tally(long messages, long bytes) {
  public static final Tally NONE = new Tally(0, 0);

  /** Returns the tally of this many messages with this much payload in all. */
  public static Tally of(long messages, long payloadBytes) {
    return new Tally(messages, messages * Long.BYTES + payloadBytes);
  }

  Tally plus(Tally other) {
    return new Tally(messages + other.messages, bytes + other.bytes);
  }

  Tally minus(Tally other) {
    return new Tally(messages - other.messages, bytes - other.bytes);
  }
}
