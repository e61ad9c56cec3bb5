package io.extentd.daemon.faults;

/** A broken promise. */
record Violation(Kind kind, String detail) {
  enum Kind {
    /** Acknowledged, never removed, and not there in the end. */
    LOST,
    /** Also found at an address that was not acknowledged for it. */
    DOUBLED,
    /** Found with another address or key than was acknowledged, or two were given one address. */
    MOVED,
    /** Found, and never acknowledged. */
    PHANTOM,
    /** There in the end, though a purge or cancel of it was acknowledged. */
    CAME_BACK,
    /** Stored ahead of what its producer put earlier, or of what was acknowledged before. */
    REORDERED,
    /** A read that misses what was known before it began. */
    STALE_READ,
    STREAM_GAP,
    STREAM_REPEAT,
    EARLY_TIMER,
    CANCELLED_TIMER_DELIVERED,
    /** A consumer's position is not the one that it committed last. */
    POSITION_LOST
  }
}
