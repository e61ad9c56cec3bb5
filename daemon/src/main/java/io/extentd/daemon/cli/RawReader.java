package io.extentd.daemon.cli;

import java.util.Arrays;

/** The whole input as one message, byte for byte. */
final class RawReader extends MessageReader {
  private static final int FIRST_BYTES = 64 << 10;

  private final ByteSource source;
  private final int maxMessageBytes;
  private boolean done;

  RawReader(ByteSource source, int maxMessageBytes) {
    this.source = source;
    this.maxMessageBytes = maxMessageBytes;
  }

  @Override
  boolean next() {
    if (done) {
      return false;
    }
    done = true;
    while (length <= maxMessageBytes) {
      if (length == bytes.length) {
        long wanted = Math.max(FIRST_BYTES, 2L * length);
        bytes = Arrays.copyOf(bytes, (int) Math.min(wanted, maxMessageBytes + 1L));
      }
      int count = source.read(bytes, length, bytes.length - length);
      if (count < 0) {
        return true;
      }
      length += count;
    }
    throw InputException.tooLarge("the input", maxMessageBytes);
  }

  @Override
  long line() {
    return 0;
  }
}
