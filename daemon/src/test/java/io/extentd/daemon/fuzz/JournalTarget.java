package io.extentd.daemon.fuzz;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.journal.Journal;
import io.extentd.extent.journal.JournalPosition;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** A journal segment, from which a store starts, as after a crash, and stops again. */
final class JournalTarget extends FolderTarget {
  private static final int SEED_BYTES = 600;

  private final Image young = SampleStore.INSTANCE.young();
  private final Path segment = young.find(".journal");

  /**
   * It is short, so that mutations fall on the records' framing. Commands have their own target.
   */
  @Override
  List<byte[]> seeds() {
    byte[] whole = young.files().get(segment);
    int end = JournalPosition.START.offset();
    while (end < SEED_BYTES) {
      end += Journal.HEADER_BYTES + (Checksums.view(whole).getInt(end + Integer.BYTES) + 7 & -8);
    }
    return List.of(Arrays.copyOf(whole, end));
  }

  @Override
  Image folder(byte[] input) {
    // Most inputs get the zeros that a segment is prepared with. The rest are cut short.
    int size = young.files().get(segment).length;
    byte[] content = input.length % 8 == 1 ? input : Arrays.copyOf(input, size);
    return young.with(segment, new Checksums(content).journal());
  }

  @Override
  boolean accepts(byte[] input) throws IOException {
    return folder(input)
        .isSound(
            disk -> {
              // A start fills a short segment up to the size in its header.
              disk.setCapacityBytes(1 << 20);
              try {
                SampleStore.open(disk).close();
              } catch (ExtentException e) {
                if (e.code() != ErrorCode.DISK_FULL) {
                  throw e;
                }
              }
              return StoreReading.offline(disk).isSound();
            });
  }
}
