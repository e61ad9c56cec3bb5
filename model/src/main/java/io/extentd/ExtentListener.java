package io.extentd;

/**
 * Watches an extent. Calls come one at a time, in order, and only for what is durable. A listener
 * that falls too far behind is ended with {@code LAGGED}.
 */
@FunctionalInterface
public interface ExtentListener {
  /**
   * Takes the position of each message stored in a random or timer extent, or the latest high-water
   * mark of an increasing one. After a purge or cancel the key is {@link Position#INVALID_KEY} and
   * the address is the one that took effect; after a delete the position is {@link Position#NONE}.
   */
  void onPosition(Position position);

  /** Says why no more positions will come, unless the watch was closed by its owner. */
  default void onEnd(ExtentException reason) {}
}
