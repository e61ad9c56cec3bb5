package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a start finds in the journal. Records are read from the checkpoint's position until one is
 * not valid. Then:
 *
 * <pre>
 * found                                                      means       so
 * an end record, and the next segment                        -           read on there
 * an end record, and no next segment                         damage      refuse
 * a later record written after the bad one was synced        damage      refuse
 * a record in a later segment                                damage      refuse
 * later records written before the bad one was synced        torn tail   erase them, go on
 * nothing more                                               the end     go on
 * </pre>
 *
 * <p>Making a scan changes nothing on disk. Not thread-safe.
 */
public final class JournalScan {
  private static final Logger LOG = LoggerFactory.getLogger(JournalScan.class);

  /** Takes the body of each record, which is valid only during the call. */
  public interface Replay {
    void accept(ByteBuffer body) throws IOException;
  }

  private interface SegmentReader<T> {
    T read(ByteBuffer bytes, long salt) throws IOException;
  }

  private record Range(int offset, int bytes) {}

  private final Segments segments;
  private final JournalPosition start;
  private JournalPosition end;
  private long bytes;
  private int tornEnd;

  private JournalScan(Segments segments, JournalPosition start) {
    this.segments = segments;
    this.start = start;
    this.end = start;
  }

  /** Returns whether a store has never had a journal. */
  public static boolean isAbsent(Segments segments) throws IOException {
    return segments.numbers().isEmpty();
  }

  /** Returns whether the journal still has its first segment. */
  public static boolean isWhole(Segments segments) throws IOException {
    return segments.numbers().contains(JournalPosition.START.segment());
  }

  /** Makes the first segment of a new store. */
  public static void create(Segments segments) throws IOException {
    segments.disk().createDirectories(segments.directory());
    segments.prepare(JournalPosition.START.segment()).file().close();
  }

  /** Checks the journal from a position on, and throws {@code CORRUPT} for damage. */
  public static JournalScan check(Segments segments, JournalPosition start) throws IOException {
    JournalScan scan = new JournalScan(segments, start);
    scan.end = scan.walk(body -> scan.bytes += body.remaining());
    scan.tornEnd = scan.read(scan.end.segment(), scan::checkTail);
    for (long later : segments.numbers()) {
      if (later > scan.end.segment() && scan.read(later, JournalScan::hasRecords)) {
        throw scan.damage("segment " + later + " goes on after it");
      }
    }
    return scan;
  }

  /** Returns the size of what there is to replay. */
  public long bytes() {
    return bytes;
  }

  /** Gives each record's body to the consumer, in order. */
  public void replay(Replay consumer) throws IOException {
    walk(consumer);
  }

  /** Erases a torn tail and syncs what was found, so that it is safe to act on. */
  public Journal resume(Executor background) throws IOException {
    segments.disk().syncDirectory(segments.directory());
    if (end.segment() > start.segment()) {
      // A killed process may have written the end record without syncing it.
      try (DiskFile before = segments.open(end.segment() - 1).file()) {
        rewriteUnproven(end.segment() - 1, before);
        before.sync();
      }
    }
    Segments.Segment last = segments.open(end.segment());
    try {
      if (tornEnd > end.offset()) {
        LOG.info("Cutting an unacknowledged tail from {}", segments.path(end.segment()));
        Segments.zero(last.file(), end.offset(), tornEnd);
      }
      rewriteUnproven(end.segment(), last.file());
      last.file().sync();
    } catch (IOException e) {
      last.file().close();
      throw e;
    }
    segments.freeBefore(start);
    return new Journal(segments, last, end.offset(), bytes, background);
  }

  /**
   * Writes again the records of a segment that no later one shows to be synced. After a failed sync
   * Linux still serves them from its cache, but no longer counts them as waiting to be written.
   */
  private void rewriteUnproven(long number, DiskFile file) throws IOException {
    int first = number == start.segment() ? start.offset() : JournalFormat.SEGMENT_HEADER_BYTES;
    Range unproven = read(number, (content, salt) -> unproven(content, salt, first));
    ByteBuffer records = Buffers.heap(unproven.bytes());
    file.readFully(records, unproven.offset());
    try {
      file.write(records.flip(), unproven.offset());
    } catch (DiskFullException e) {
      // A copy-on-write file system needs room even for this, and only a start can make some.
      LOG.warn("No room to write the end of {} again", segments.path(number));
    }
  }

  private static Range unproven(ByteBuffer content, long salt, int first) {
    int synced = first;
    int offset = first;
    while (JournalFormat.isRecord(content, offset, salt)) {
      synced = Math.max(synced, JournalFormat.syncedOffset(content, offset));
      offset = JournalFormat.nextOffset(content, offset);
    }
    return new Range(synced, Math.max(0, Math.min(offset, content.limit()) - synced));
  }

  private JournalPosition walk(Replay consumer) throws IOException {
    JournalPosition at = start;
    while (true) {
      JournalPosition from = at;
      at = read(from.segment(), (content, salt) -> walkSegment(content, salt, from, consumer));
      if (at.segment() == from.segment()) {
        return at;
      }
    }
  }

  private static JournalPosition walkSegment(
      ByteBuffer content, long salt, JournalPosition from, Replay consumer) throws IOException {
    int offset = from.offset();
    while (JournalFormat.isRecord(content, offset, salt)) {
      if (JournalFormat.kind(content, offset) == JournalFormat.KIND_END) {
        return new JournalPosition(from.segment() + 1, JournalFormat.SEGMENT_HEADER_BYTES);
      }
      consumer.accept(JournalFormat.body(content, offset));
      offset = JournalFormat.nextOffset(content, offset);
    }
    return new JournalPosition(from.segment(), offset);
  }

  /** Returns where the last record of a torn tail ends, or 0. */
  private int checkTail(ByteBuffer content, long salt) {
    int found = 0;
    for (int at = end.offset(); at < content.limit(); at += JournalFormat.ALIGNMENT) {
      if (JournalFormat.isRecord(content, at, salt)) {
        if (JournalFormat.syncedOffset(content, at) > end.offset()) {
          throw damage("it had been synced");
        }
        found = Math.min(content.limit(), JournalFormat.nextOffset(content, at));
      }
    }
    return found;
  }

  private static boolean hasRecords(ByteBuffer content, long salt) {
    return JournalFormat.isRecord(content, JournalFormat.SEGMENT_HEADER_BYTES, salt);
  }

  private RuntimeException damage(String evidence) {
    return Failures.corrupt(
        segments.path(end.segment()),
        "the record at byte " + end.offset() + " cannot be read, though " + evidence);
  }

  private <T> T read(long number, SegmentReader<T> reader) throws IOException {
    Path path = segments.path(number);
    if (!segments.disk().exists(path)) {
      throw Failures.corrupt(path, "it is missing");
    }
    try (DiskFile file = segments.disk().open(path, Disk.Mode.READ);
        DiskFile.Mapping mapping = file.map(0, (int) Math.min(file.size(), Integer.MAX_VALUE))) {
      return reader.read(mapping.bytes(), JournalFormat.salt(mapping.bytes(), number, path));
    }
  }
}
