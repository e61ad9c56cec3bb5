package io.extentd.daemon.fuzz;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.journal.Journal;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Segments;
import io.extentd.format.BatchFormat;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** The body of a journal record, which is replayed into an empty store. */
final class CommandsTarget extends FolderTarget {
  private static final int SEGMENT_BYTES = 1024;

  private final byte[] seed = seed();
  private final int[] batches =
      IntStream.range(0, seed.length - BatchFormat.HEADER_BYTES)
          .filter(at -> BatchFormat.headerIsIntact(Checksums.view(seed), at))
          .toArray();

  @Override
  List<byte[]> seeds() {
    return List.of(seed);
  }

  @Override
  Image folder(byte[] input) throws IOException {
    SimulatedDisk disk = SampleStore.INSTANCE.empty().disk();
    ByteBuffer record = Buffers.heap(Journal.HEADER_BYTES + input.length);
    try (Journal journal = scan(disk).resume(Runnable::run, SEGMENT_BYTES)) {
      journal.append(record.put(Journal.HEADER_BYTES, mended(input)));
    }
    return Image.of(disk);
  }

  @Override
  boolean accepts(byte[] input) throws IOException {
    return folder(input).isSound(disk -> StoreReading.offline(disk).isSound());
  }

  /** Renews the checksums of the batch headers that are still where the seed has them. */
  private byte[] mended(byte[] input) {
    Checksums checksums = new Checksums(input);
    IntStream.of(batches).forEach(checksums::batchHeader);
    return input;
  }

  private static byte[] seed() {
    ByteArrayOutputStream commands = new ByteArrayOutputStream();
    try {
      scan(SampleStore.INSTANCE.young().disk())
          .replay(record -> commands.writeBytes(Checksums.copy(record)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return commands.toByteArray();
  }

  private static JournalScan scan(Disk disk) throws IOException {
    Segments segments = new Segments(disk, Image.ROOT.resolve("journal"), SEGMENT_BYTES);
    return JournalScan.check(segments, JournalPosition.START);
  }
}
