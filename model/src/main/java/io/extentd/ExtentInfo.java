package io.extentd;

/**
 * What an extent is and holds.
 *
 * @param serial a number that no other extent of the store has had, not even an earlier one with
 *     the same id
 * @param bytes the bytes on disk: of the chunk files, or of the keys and payloads in the index
 * @param modifiedNanos the Unix time of the last change to the messages
 * @param first the first position, or {@link Position#NONE}
 * @param last the last position, or {@link Position#NONE_BELOW}
 */
public record ExtentInfo(
    ExtentId id,
    long serial,
    KeyPattern pattern,
    Engine engine,
    long messages,
    long bytes,
    long modifiedNanos,
    Position first,
    Position last,
    boolean sealed,
    Retention retention) {}
