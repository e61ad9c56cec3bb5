package io.extentd.format;

/** What precedes each message of a batch, apart from its length. */
public enum BatchKind {
  /** Nothing. The keys count up from the header's first key, which the store assigns. */
  CONSECUTIVE(0, 0),
  /** The key. */
  KEYED(1, Long.BYTES),
  /** The due time, as {@link io.extentd.Due#encode} gives it. Only in a put. */
  TIMED(2, Long.BYTES);

  final byte code;
  final int keyBytes;

  BatchKind(int code, int keyBytes) {
    this.code = (byte) code;
    this.keyBytes = keyBytes;
  }

  /** Returns the room that a message takes in a batch of this kind. */
  public int messageBytes(int payloadBytes) {
    return keyBytes + Integer.BYTES + payloadBytes;
  }
}
