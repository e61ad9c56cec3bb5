package io.extentd.extent.journal;

/** An entry of a replicated log: the term of the leader that made it, and its number. */
public record LogPlace(long term, long index) {
  /** Returns the position that stands for it where a single store has one in its journal. */
  public JournalPosition position() {
    return new JournalPosition(index, JournalPosition.START.offset());
  }
}
