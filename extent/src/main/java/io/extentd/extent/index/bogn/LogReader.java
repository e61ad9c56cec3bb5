package io.extentd.extent.index.bogn;

import io.extentd.extent.index.Mutation;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Replays the log, and changes nothing. Not thread-safe.
 *
 * <pre>
 * what is found                                 what it is        what happens
 * a file no longer than a preamble              a torn creation   passed over
 * a bad record, with none after it in its file  a torn tail       passed over
 * a bad record, with another after it           damage            CORRUPT
 * a gap in the sequence numbers                 damage            CORRUPT
 * a record that the commit includes             not yet removed   passed over
 * a record from where the next file starts      a failed write    passed over
 * </pre>
 */
final class LogReader {
  private static final Pattern LOG_FILE = Pattern.compile("\\d{19}\\.log");

  /** Where a record is. */
  record Place(Path file, int offset, int bytes) {}

  private final Disk disk;
  private final Consumer<List<Mutation>> sink;
  private long sequence;
  private @Nullable Place lastRecord;

  /** Gives the sink each write that follows a sequence number. */
  LogReader(Disk disk, long sequence, Consumer<List<Mutation>> sink) {
    this.disk = disk;
    this.sequence = sequence;
    this.sink = sink;
  }

  static Path path(Path folder, long number) {
    return folder.resolve(String.format(Locale.ROOT, "%019d.log", number));
  }

  /** Returns the log's files, oldest first. */
  static List<Path> files(Disk disk, Path folder) throws IOException {
    return disk.list(folder).stream()
        .filter(LOG_FILE.asMatchPredicate())
        .map(folder::resolve)
        .toList();
  }

  static long numberOf(Path file) {
    return Long.parseLong(String.valueOf(file.getFileName()).replace(".log", ""));
  }

  /** Returns the sequence number of the last mutation. */
  long replay(List<Path> files) throws IOException {
    for (int i = 0; i < files.size(); i++) {
      replay(files.get(i), i + 1 < files.size() ? numberOf(files.get(i + 1)) : Long.MAX_VALUE);
    }
    return sequence;
  }

  /** Returns the last record replayed: the only one whose sync no later record vouches for. */
  Optional<Place> lastRecord() {
    return Optional.ofNullable(lastRecord);
  }

  private void replay(Path file, long nextFile) throws IOException {
    long number = numberOf(file);
    requireNoGap(file, number);
    ByteBuffer content = disk.readAll(file);
    if (content.limit() <= FileKind.PREAMBLE_BYTES) {
      return;
    }
    FileKind.BOGN_LOG.checkPreamble(content, file);
    int offset = FileKind.PREAMBLE_BYTES;
    Optional<LogRecord> next = decode(file, number, content, offset);
    while (next.isPresent()) {
      LogRecord record = next.get();
      if (record.firstSequence() > sequence && record.firstSequence() < nextFile) {
        requireNoGap(file, record.firstSequence());
        sink.accept(record.mutations());
        sequence = record.lastSequence();
        lastRecord = new Place(file, offset, record.size());
      }
      offset += record.size();
      next = decode(file, number, content, offset);
    }
    for (int later = offset + 1; later < content.limit(); later++) {
      if (LogRecord.startsAt(content, number, later)) {
        throw Failures.corrupt(
            file, "the record at byte " + offset + " does not match its checksum");
      }
    }
  }

  private static Optional<LogRecord> decode(
      Path file, long number, ByteBuffer content, int offset) {
    return Decoding.of(file, () -> LogRecord.decode(content, number, offset));
  }

  private void requireNoGap(Path file, long nextSequence) {
    if (nextSequence > sequence + 1) {
      throw Failures.corrupt(
          file, "the writes before it end at %d, not %d".formatted(sequence, nextSequence - 1));
    }
  }
}
