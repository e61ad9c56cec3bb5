package io.extentd.extent.index.bogn;

/** A point to which the index returns after a crash: all mutations up to a sequence number. */
record Commit(long sequence, byte[] applicationData) {
  static final Commit NONE = new Commit(0, new byte[0]);

  boolean includes(Level level) {
    return level.sequence() <= sequence;
  }
}
