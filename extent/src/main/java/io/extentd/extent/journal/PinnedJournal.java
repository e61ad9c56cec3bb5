package io.extentd.extent.journal;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.io.PinnedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A stretch of the journal whose segments are neither recycled nor deleted. At first that is every
 * segment that is not yet free. Thread-safe.
 */
public final class PinnedJournal implements Pinned {
  private static final JournalPosition NEVER = new JournalPosition(Long.MAX_VALUE, 0);

  private final Segments segments;
  private volatile JournalPosition from;
  private volatile JournalPosition to = NEVER;

  PinnedJournal(Segments segments, long firstSegment) {
    this.segments = segments;
    this.from = new JournalPosition(firstSegment, JournalFormat.SEGMENT_HEADER_BYTES);
  }

  /** Keeps only the records between two places, which must be done before they are listed. */
  public void narrow(JournalPosition from, JournalPosition to) {
    this.from = from;
    this.to = to;
  }

  boolean holds(long segment) {
    return from.segment() <= segment && segment <= to.segment();
  }

  /**
   * {@inheritDoc} Each has its records, and then zeros in place of one more header. They are
   * checked here, since a store does not start from a damaged journal.
   */
  @Override
  public List<PinnedFile> files() throws IOException {
    List<PinnedFile> files = new ArrayList<>();
    for (long number = from.segment(); number <= to.segment(); number++) {
      Path path = segments.path(number);
      files.add(endingAt(checkedBytes(number, path), path));
    }
    return files;
  }

  private PinnedFile endingAt(int end, Path path) {
    PinnedFile.Content file = PinnedFile.Content.of(segments.disk(), path);
    PinnedFile.Content content =
        (target, offset) -> {
          int recordBytes = (int) Math.max(0, Math.min(target.remaining(), end - offset));
          ByteBuffer records = target.slice(target.position(), recordBytes);
          file.read(records, offset);
          target.position(target.position() + records.position());
          if (!records.hasRemaining()) {
            target.put(new byte[target.remaining()]);
          }
        };
    long bytes = (long) JournalFormat.align(end) + JournalFormat.RECORD_HEADER_BYTES;
    return new PinnedFile(path, bytes, content, PinnedFile.Check.NONE);
  }

  private int checkedBytes(long number, Path path) throws IOException {
    int end = number == to.segment() ? to.offset() : Integer.MAX_VALUE;
    try (DiskFile file = segments.disk().open(path, Disk.Mode.READ);
        DiskFile.Mapping mapping = file.map(0, (int) Math.min(file.size(), end))) {
      ByteBuffer content = mapping.bytes();
      long salt = JournalFormat.salt(content, number, path);
      if (!JournalFormat.headerIsIntact(content)) {
        throw JournalFormat.damagedHeader(path);
      }
      int offset = number == from.segment() ? from.offset() : JournalFormat.SEGMENT_HEADER_BYTES;
      while (offset < end) {
        if (!JournalFormat.isRecord(content, offset, salt)) {
          throw Failures.corrupt(path, "the record at byte " + offset + " cannot be read");
        }
        boolean isLast = JournalFormat.kind(content, offset) == JournalFormat.KIND_END;
        offset = JournalFormat.nextOffset(content, offset);
        end = isLast ? offset : end;
      }
      return Math.min(end, content.limit());
    } catch (NoSuchFileException e) {
      throw Failures.missing(path);
    }
  }

  @Override
  public void close() {
    segments.unpin(this);
  }
}
