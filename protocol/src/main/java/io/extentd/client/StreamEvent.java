package io.extentd.client;

import io.extentd.Page;

/** What a poll of a {@link RemoteStream} gives. */
public sealed interface StreamEvent {
  /** The next messages, at least one, with their checksums verified. The page may be kept. */
  record Messages(Page page) implements StreamEvent {}

  /** A purge removed messages that the stream had not reached. It goes on above the address. */
  record Overtaken(long purgedAddress) implements StreamEvent {}

  /** Nothing came in the time allowed. */
  record Idle() implements StreamEvent {}

  /** The extent is sealed and its last message has been delivered. Later polls give this too. */
  record End() implements StreamEvent {}
}
