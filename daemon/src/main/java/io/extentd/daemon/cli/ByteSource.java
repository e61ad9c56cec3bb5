package io.extentd.daemon.cli;

/** A stream of bytes whose failures are {@link InputException}s. */
@FunctionalInterface
interface ByteSource {
  /** Waits for at least one byte, and for no more. Returns how many it gave, or -1 at the end. */
  int read(byte[] target, int offset, int length);
}
