package io.extentd.extent.engine;

/** How an extent's messages are spread over some ranges of addresses. Not thread-safe. */
public interface Spread {
  /** Counts the messages in [from, end). Both must be among the spread's bounds. */
  Count between(long from, long end);
}
