package io.extentd.daemon.cli;

import io.extentd.Due;
import org.jspecify.annotations.Nullable;

/**
 * Cuts {@code put}'s input into messages. The fields describe the current message until the next
 * call, so that there need be no object for each. Not thread-safe.
 */
abstract class MessageReader {
  byte[] bytes = new byte[0];
  int offset;
  int length;
  @Nullable Long key;
  @Nullable Due due;

  /** Moves to the next message and returns whether there is one, or throws InputException. */
  abstract boolean next();

  /** Returns the line of the current message or of the failure, from 1; 0 if there are no lines. */
  abstract long line();
}
