package io.extentd.extent;

import io.extentd.Page;

/** What a {@link MessageStream} has for its reader. */
public sealed interface Delivery {
  /**
   * The next messages, at least one.
   *
   * @param caughtUp whether the stream runs its {@code ready} callback when there is more, as after
   *     {@link Idle}, which saves the poll that would find nothing
   */
  record Messages(Page page, boolean caughtUp) implements Delivery {}

  /** A purge up to this address removed messages that the stream had not reached. It goes on. */
  record Overtaken(long purgedAddress) implements Delivery {}

  /** Nothing now. The stream's {@code ready} callback runs once there may be more. */
  record Idle() implements Delivery {}

  /** The extent is sealed, and its last message has been delivered. */
  record End() implements Delivery {}
}
