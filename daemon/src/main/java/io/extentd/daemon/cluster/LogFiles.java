package io.extentd.daemon.cluster;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.format.Crc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes Ratis's log files safe against power cuts. Ratis does not start on a torn write, takes what
 * a killed process never synced for durable, and does not sync the names of its files.
 *
 * <pre>
 * segment: | RaftLog1 | each entry: | length: varint | protobuf | crc32c, big-endian | zeros |
 *
 * found at the first entry that is not intact       means       so
 * zeros to the end                                  the end     go on
 * no intact entry after it                          torn tail   cut it, go on
 * one after it, and an unwritten sector between     torn tail   cut it, go on
 * one after it, and no such sector                  damage      refuse
 * </pre>
 */
final class LogFiles {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final byte[] HEADER = "RaftLog1".getBytes(US_ASCII);
  private static final String OPEN_PREFIX = "log_inprogress_";
  private static final int SECTOR_BYTES = 512;
  private static final int MAX_VARINT_BYTES = 4;

  /** How an entry's protobuf starts: with field 1, the term. */
  private static final byte TERM_TAG = 0x08;

  private final Disk disk;
  private final Path directory;

  /** The open segment, once its name is durable. */
  private volatile @Nullable Path named;

  LogFiles(Disk disk, Path directory) {
    this.disk = disk;
    this.directory = directory;
  }

  /** Returns where Ratis keeps a replica's log and votes. */
  static Path in(Path replica) {
    return replica.resolve("current");
  }

  private List<LogSegmentPath> segments() throws IOException {
    return disk.list(directory).stream()
        .map(name -> LogSegmentPath.matchLogSegment(directory.resolve(name)))
        .filter(Objects::nonNull)
        .sorted(Comparator.comparing(LogSegmentPath::getStartEnd))
        .toList();
  }

  /**
   * Readies the log for Ratis to open it.
   *
   * @param stored the last entry that the replica's store has, or 0 if there is no store yet
   */
  void recover(long stored) throws IOException {
    List<LogSegmentPath> segments = segments();
    if (segments.isEmpty()) {
      return;
    }
    if (firstIndex(segments.get(0)) > stored + 1) {
      throw Failures.corrupt(directory, "the log starts beyond what the store has");
    }
    LogSegmentPath last = segments.get(segments.size() - 1);
    if (firstIndex(last) + mend(last.getPath()) <= stored) {
      // The store came from a snapshot, and Ratis had not yet dropped the log that it replaces.
      for (LogSegmentPath segment : segments) {
        disk.delete(segment.getPath());
      }
    }
    disk.syncDirectory(directory);
  }

  private static long firstIndex(LogSegmentPath segment) {
    String name = String.valueOf(segment.getPath().getFileName());
    return Long.parseLong(name.substring(name.lastIndexOf('_') + 1).split("-", 2)[0]);
  }

  /** Cuts a torn tail, syncs the rest, and returns how many entries that is. */
  private int mend(Path segment) throws IOException {
    Intact intact = read(segment);
    try (DiskFile file = disk.open(segment, Disk.Mode.WRITE)) {
      if (intact.torn) {
        LOG.info("Cutting an unacknowledged tail from {}", segment);
        file.truncate(intact.end);
      }
      file.sync();
    }
    return intact.entries.size();
  }

  /** The protobufs of a segment's entries, where they end, and whether a torn tail follows. */
  record Intact(List<ByteBuffer> entries, int end, boolean torn) {}

  /** Returns the segments, in order. */
  List<Path> paths() throws IOException {
    return segments().stream().map(LogSegmentPath::getPath).toList();
  }

  /** Reads a segment and changes nothing, or throws {@code CORRUPT}. */
  Intact read(Path segment) throws IOException {
    ByteBuffer bytes = disk.readAll(segment).order(ByteOrder.BIG_ENDIAN);
    boolean headed =
        bytes.limit() >= HEADER.length
            && bytes.slice(0, HEADER.length).equals(ByteBuffer.wrap(HEADER));
    List<ByteBuffer> entries = new ArrayList<>();
    int end = headed ? HEADER.length : 0;
    for (int next = endOfEntry(bytes, end); headed && next > 0; next = endOfEntry(bytes, end)) {
      int start = end + 1;
      while (bytes.get(start - 1) < 0) { // The length's bytes.
        start++;
      }
      entries.add(bytes.slice(start, next - Integer.BYTES - start));
      end = next;
    }
    boolean torn = !isZero(bytes, end, bytes.limit());
    boolean open = String.valueOf(segment.getFileName()).startsWith(OPEN_PREFIX);
    if (torn && (!open || isDamage(bytes, end))) {
      throw Failures.corrupt(segment, "the entry at byte " + end + " does not match its checksum");
    }
    return new Intact(entries, end, torn);
  }

  private static boolean isDamage(ByteBuffer bytes, int start) {
    int following = start + 1;
    while (following < bytes.limit() && endOfEntry(bytes, following) < 0) {
      following++;
    }
    if (following >= bytes.limit()) {
      return false;
    }
    for (int at = start; at < following; at = (at / SECTOR_BYTES + 1) * SECTOR_BYTES) {
      if (isZero(bytes, at, Math.min(bytes.limit(), (at / SECTOR_BYTES + 1) * SECTOR_BYTES))) {
        return false;
      }
    }
    return true;
  }

  /** Returns where an intact entry at an offset ends, or -1 if there is none. */
  private static int endOfEntry(ByteBuffer bytes, int start) {
    int length = 0;
    int at = start;
    for (boolean more = true; more; at++) {
      if (at == bytes.limit() || at - start == MAX_VARINT_BYTES) {
        return -1;
      }
      length |= (bytes.get(at) & 0x7F) << (7 * (at - start));
      more = bytes.get(at) < 0;
    }
    int end = at + length;
    boolean intact =
        length > 0
            && end + Integer.BYTES <= bytes.limit()
            && bytes.get(at) == TERM_TAG
            && Crc.of(bytes, start, end - start) == bytes.getInt(end);
    return intact ? end + Integer.BYTES : -1;
  }

  private static boolean isZero(ByteBuffer bytes, int from, int to) {
    return IntStream.range(from, to).allMatch(at -> bytes.get(at) == 0);
  }

  /** Makes the names of the segments, and of the file with the vote, durable. */
  void syncNames() throws IOException {
    disk.syncDirectory(directory);
  }

  /** Makes the open segment's name durable, unless it is. It precedes each sync of the log. */
  void secureName() throws IOException {
    Path known = named;
    if (known != null && Files.exists(known)) {
      return;
    }
    Optional<String> open =
        disk.list(directory).stream().filter(name -> name.startsWith(OPEN_PREFIX)).findAny();
    disk.syncDirectory(directory);
    named = open.map(directory::resolve).orElse(null);
  }

  /** Hears that the log is cut back, after which a new segment may have the old one's name. */
  void truncated() {
    named = null;
  }
}
