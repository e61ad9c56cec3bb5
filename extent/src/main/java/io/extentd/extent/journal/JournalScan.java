package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.MalformedException;
import io.extentd.extent.io.Quarantine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
 * a file that is cut short there                             damage      refuse
 * a later segment with a damaged header                      damage      set it aside, go on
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

  private record Range(int offset, int bytes) {}

  private final Segments segments;
  private final JournalPosition start;
  private JournalPosition end;
  private long bytes;
  private int tornEnd;

  /** The segments that hold nothing that is needed, and are in the way. */
  private final List<DamageException> unusable = new ArrayList<>();

  private boolean replaced;

  private JournalScan(Segments segments, JournalPosition start) {
    this.segments = segments;
    this.start = start;
    this.end = start;
  }

  /** Returns whether a store has never had a journal. */
  public static boolean isAbsent(Segments segments) throws IOException {
    return segments.numbers().isEmpty();
  }

  /** Returns whether no segment has been freed, though the first may have been lost. */
  public static boolean isYoung(Segments segments) throws IOException {
    List<Long> numbers = segments.numbers();
    return numbers.isEmpty() || numbers.get(0) <= JournalPosition.START.segment() + 1;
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
    scan.tornEnd = segments.read(scan.end.segment(), scan::checkTail);
    for (long later : segments.numbers()) {
      if (later > scan.end.segment() && scan.isUsed(later)) {
        throw scan.damage("segment " + later + " goes on after it");
      }
    }
    return scan;
  }

  /** Returns the scan of a damaged journal that is known to have no commands from a place on. */
  public static JournalScan replacing(Segments segments, JournalPosition start) throws IOException {
    JournalScan scan = new JournalScan(segments, start);
    scan.replaced = true;
    JournalSalvage.walk(
        segments,
        start,
        new JournalSalvage.Visitor() {
          @Override
          public void record(ByteBuffer body) {
            if (body.hasRemaining()) {
              throw Failures.corrupt(segments.directory(), "it has changed since the last stop");
            }
          }

          @Override
          public void damage(DamageException damage, long lostBytes) {
            scan.unusable.add(damage);
          }
        });
    return scan;
  }

  /** Sets aside the damaged segments that nothing is lost with. It precedes {@link #resume}. */
  public void mend() throws IOException {
    for (DamageException damage : unusable) {
      LOG.warn("Replacing {}, which held nothing: {}", damage.file(), damage.problem());
      Quarantine.move(segments.disk(), damage.file());
    }
    if (replaced) {
      segments.disk().createDirectories(segments.directory());
      for (long number : segments.numbers()) {
        if (number >= start.segment()) {
          segments.disk().delete(segments.path(number));
        }
      }
      segments.prepare(start.segment()).file().close();
    }
  }

  /** Returns the size of what there is to replay. */
  public long bytes() {
    return bytes;
  }

  /** Gives each record's body to the consumer, in order. */
  public void replay(Replay consumer) throws IOException {
    if (!replaced) {
      walk(consumer);
    }
  }

  /**
   * Erases a torn tail and syncs what was found, so that it is safe to act on.
   *
   * @param grownBytes how far a segment may grow while the next is being made
   */
  public Journal resume(Executor background, long grownBytes) throws IOException {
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
    return new Journal(segments, last, end.offset(), bytes, background, grownBytes);
  }

  /**
   * Writes again the records of a segment that no later one shows to be synced. After a failed sync
   * Linux still serves them from its cache, but no longer counts them as waiting to be written.
   */
  private void rewriteUnproven(long number, DiskFile file) throws IOException {
    int first = number == start.segment() ? start.offset() : JournalFormat.SEGMENT_HEADER_BYTES;
    Range unproven = segments.read(number, (content, salt) -> unproven(content, salt, first));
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
      try {
        at =
            segments.read(
                from.segment(), (content, salt) -> walkSegment(content, salt, from, consumer));
      } catch (MalformedException e) {
        throw e.in(segments.path(from.segment()));
      }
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
    if (JournalFormat.isCutShort(content, end.offset(), salt)) {
      throw cutShort(segments.path(end.segment()), content);
    }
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

  static DamageException cutShort(Path file, ByteBuffer content) {
    return Failures.corrupt(file, "it is cut short at byte " + content.limit());
  }

  /** Looks at a segment that no end record leads to. */
  private boolean isUsed(long number) throws IOException {
    try {
      if (!segments.read(
          number,
          (content, salt) -> JournalFormat.headerIsIntact(content) || hasRecords(content, salt))) {
        throw JournalFormat.damagedHeader(segments.path(number));
      }
      return segments.read(number, JournalScan::hasRecords);
    } catch (DamageException e) {
      unusable.add(e);
      return false;
    }
  }

  private static boolean hasRecords(ByteBuffer content, long salt) {
    return JournalFormat.isRecord(content, JournalFormat.SEGMENT_HEADER_BYTES, salt);
  }

  private RuntimeException damage(String evidence) {
    return Failures.corrupt(
        segments.path(end.segment()),
        "the record at byte " + end.offset() + " cannot be read, though " + evidence);
  }
}
