package io.extentd.backup;

/** A snapshot's files, one after another and each from its start. Not thread-safe. */
public interface Pieces extends AutoCloseable {
  /** A size for pieces that makes the cost of each vanish. */
  int USUAL_BYTES = 512 << 10;

  int files();

  /** Returns the size of all the files. A damaged one may turn out shorter. */
  long bytes();

  /** Returns the next piece, which is valid until the next call, or {@link Piece#END}. */
  Piece next();

  /** Lets the store free what it has kept for the snapshot. */
  @Override
  void close();
}
