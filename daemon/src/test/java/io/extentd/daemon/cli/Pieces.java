package io.extentd.daemon.cli;

import java.util.function.IntSupplier;

/** Input that arrives in pieces, as it does from a pipe. */
final class Pieces implements ByteSource {
  private final byte[] bytes;
  private final IntSupplier sizes;
  private int given;

  Pieces(byte[] bytes, IntSupplier sizes) {
    this.bytes = bytes;
    this.sizes = sizes;
  }

  static Pieces whole(byte[] bytes) {
    return new Pieces(bytes, () -> Integer.MAX_VALUE);
  }

  int given() {
    return given;
  }

  @Override
  public int read(byte[] target, int offset, int length) {
    if (given == bytes.length) {
      return -1;
    }
    int count = Math.min(Math.min(length, sizes.getAsInt()), bytes.length - given);
    System.arraycopy(bytes, given, target, offset, count);
    given += count;
    return count;
  }
}
