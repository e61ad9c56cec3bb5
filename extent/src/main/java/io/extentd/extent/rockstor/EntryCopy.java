package io.extentd.extent.rockstor;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.GrowingBuffer;
import java.nio.ByteBuffer;

/** Copies extents' entries into another store's index. Not thread-safe. */
public final class EntryCopy {
  /** How much is written between two waits for room. */
  private static final int RUN_BYTES = 64 << 10;

  private final Bogn target;
  private final GrowingBuffer value = new GrowingBuffer(Buffers.heap(1 << 10));

  public EntryCopy(Rockstor target) {
    this.target = target.index();
  }

  /** Copies all that an extent's marks rely on: what is on its tally, and the keys it has taken. */
  public void copy(Rockstor source, RockstorContents contents) {
    EntryFormat cancelled = contents.format.cancelled();
    try (EntryScanner scanner = source.index().scanner()) {
      copy(scanner, contents.format.encode(contents.settledEnd()), cancelled.encode(0));
      if (contents.hasCancelledTimers()) {
        byte[] end = EntryFormat.startOf(contents.format.serial() + 1);
        copy(scanner, cancelled.encode(contents.lowestAssignable()), end);
      }
    }
  }

  private void copy(EntryScanner scanner, byte[] from, byte[] end) {
    for (boolean more = scanner.seekCeiling(from, end); more; ) {
      target.awaitRoom();
      try (EntryWriter writer = target.writer()) {
        for (int bytes = 0; more && bytes < RUN_BYTES; more = scanner.next()) {
          if (!scanner.deleted()) {
            int length = scanner.valueLength();
            ByteBuffer room = value.room(length);
            scanner.copyValue(0, room, 0, length);
            writer.set(scanner.key(), scanner.keyLength(), room, 0, length);
            bytes += scanner.keyLength() + length;
          }
        }
      }
    }
  }
}
