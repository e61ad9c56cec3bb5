package io.extentd;

/**
 * The result of a purge.
 *
 * @param address the address at or below which every message is now gone; {@link
 *     Position#INVALID_ADDRESS} if the extent has never had anything to purge
 * @param next the first position that is left, or {@link Position#NONE}
 */
public record Purged(long address, Position next) {}
