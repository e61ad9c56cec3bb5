package io.extentd;

import java.time.Instant;

/** Where a stream starts. The value is an address or a key for those kinds, and otherwise 0. */
public record StreamStart(Kind kind, long value) {
  /** At the first message that is left. */
  public static final StreamStart FIRST = new StreamStart(Kind.FIRST, 0);

  /** After the last message; on a timer extent, after the last one that is due. */
  public static final StreamStart END = new StreamStart(Kind.END, 0);

  /** The ways to name a start. */
  public enum Kind {
    FIRST,
    END,
    ADDRESS,
    KEY
  }

  /** Starts at an address. If messages from there on are purged already, the stream is told. */
  public static StreamStart address(long address) {
    return new StreamStart(Kind.ADDRESS, address);
  }

  /** Starts at the first message with a key at or above this one, stored now or later. */
  public static StreamStart key(long key) {
    return new StreamStart(Kind.KEY, key);
  }

  /** Starts at a time, on an extent whose keys the store assigns. */
  public static StreamStart since(Instant time) {
    return key(AssignedKeys.firstAt(time));
  }
}
