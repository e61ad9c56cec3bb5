package io.extentd;

/** The name of every error, with the number that stands for it on the wire. */
public enum ErrorCode {
  /** A fault in extentd itself, or an error that this release does not know. */
  INTERNAL(1),
  /** An argument is out of range, or does not suit the extent. */
  INVALID_ARGUMENT(2),
  /** There is no such extent, message or consumer. */
  NOT_FOUND(3),
  /** The extent has another key pattern or engine. */
  PATTERN_MISMATCH(4),
  /** The key is above 2^64-3. */
  RESERVED_KEY(5),
  /** The key is stored already, with other bytes. */
  DUPLICATE_KEY(6),
  /** The key is not above every key that an increasing extent has had. */
  KEY_ORDER(7),
  /** The key is in the purged range of a random extent. */
  PURGED(8),
  /** The extent takes no more puts. */
  SEALED(9),
  /** The timer is due already. */
  TOO_LATE(10),
  /** A message, batch or frame is over its size limit. */
  TOO_LARGE(11),
  /** A frame or batch does not match its checksum. */
  BAD_CHECKSUM(12),
  /** A frame or batch breaks the protocol. */
  BAD_FRAME(13),
  /** A file or a peer has a version that this release does not speak. */
  UNSUPPORTED_VERSION(14),
  /** The engine, the handle or the daemon does not offer the operation. */
  UNSUPPORTED(15),
  /** A watcher fell too far behind. */
  LAGGED(16),
  /** Another subscriber took the consumer's name, or another connection the client's id. */
  TAKEN_OVER(17),
  /** A subscription ended because its extent was deleted. */
  DELETED(18),
  /** The request that this one was to follow has not been carried out. */
  OUT_OF_SEQUENCE(19),
  /** The store has forgotten the producer, so it cannot tell a retry from a new request. */
  PRODUCER_EXPIRED(20),
  /** A limit on the number of things is reached. */
  LIMIT_EXCEEDED(21),
  /** Stored bytes are damaged or missing. */
  CORRUPT(22),
  /** The disk has no room. */
  DISK_FULL(23),
  /** The operating system reported an error. */
  IO_ERROR(24),
  /** Another daemon or program has the data folder open. */
  LOCKED(25),
  /** The handle, the client or the store is closed. */
  CLOSED(26),
  /** The daemon cannot be reached, or is stopping. */
  UNAVAILABLE(27),
  /** No answer came in time. A change may or may not have been made. */
  TIMEOUT(28),
  /** The waiting thread was interrupted. A change may or may not have been made. */
  INTERRUPTED(29),
  /** The token is missing or unknown, or the two sides do not agree on TLS or trust. */
  UNAUTHENTICATED(30),
  /** The token does not have the right, or not for this extent. */
  PERMISSION_DENIED(31),
  /** Another node leads the group. The client goes there by itself. */
  NOT_LEADER(32),
  /**
   * The node knows no leader of the group: it is cut off from a majority, or one is being chosen.
   */
  NO_QUORUM(33);

  private final int code;

  ErrorCode(int code) {
    this.code = code;
  }

  public int code() {
    return code;
  }

  /** Reverses {@link #code}; an unknown one is {@link #INTERNAL}. */
  public static ErrorCode ofCode(int code) {
    for (ErrorCode error : values()) {
      if (error.code == code) {
        return error;
      }
    }
    return INTERNAL;
  }
}
