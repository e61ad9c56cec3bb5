package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;

/**
 * The journal's folder. It makes each segment before it is needed, from one that a checkpoint has
 * freed or else filled with zeros: a sync over written blocks changes no file metadata, and takes
 * about half as long as one that grows a file. Thread-safe.
 */
public final class Segments {
  private static final String SUFFIX = ".journal";
  private static final Pattern NAME = Pattern.compile("[0-7][0-9a-f]{15}" + Pattern.quote(SUFFIX));
  private static final int ZEROS_BYTES = 256 << 10;

  private final Disk disk;
  private final Path directory;
  private final int segmentBytes;
  private final Set<PinnedJournal> pins = ConcurrentHashMap.newKeySet();
  private long firstNeeded;

  /** An open segment. */
  record Segment(long number, long salt, DiskFile file) {}

  private record Header(long salt, long preparedBytes) {}

  /** Takes a segment's bytes, which are valid only during the call. */
  interface Reader<T> {
    T read(ByteBuffer bytes, long salt) throws IOException;
  }

  public Segments(Disk disk, Path directory, int segmentBytes) {
    this.disk = disk;
    this.directory = directory;
    this.segmentBytes = segmentBytes;
  }

  Disk disk() {
    return disk;
  }

  Path directory() {
    return directory;
  }

  int segmentBytes() {
    return segmentBytes;
  }

  Path path(long number) {
    return directory.resolve("%016x%s".formatted(number, SUFFIX));
  }

  /** Returns the numbers of the segments that exist, in order. */
  List<Long> numbers() throws IOException {
    return disk.list(directory).stream()
        .filter(name -> NAME.matcher(name).matches())
        .map(name -> Long.parseLong(name, 0, name.length() - SUFFIX.length(), 16))
        .toList();
  }

  /** Frees the segments before a position, which a durable checkpoint has reached. */
  public synchronized void freeBefore(JournalPosition position) {
    firstNeeded = position.segment();
  }

  /** Keeps the segments that are not yet free as they are, until the result is closed. */
  public synchronized PinnedJournal pin() {
    PinnedJournal pin = new PinnedJournal(this, firstNeeded);
    pins.add(pin);
    return pin;
  }

  void unpin(PinnedJournal pin) {
    pins.remove(pin);
  }

  private List<Long> freeNumbers() throws IOException {
    return numbers().stream()
        .filter(number -> number < firstNeeded && pins.stream().noneMatch(pin -> pin.holds(number)))
        .toList();
  }

  /** Deletes the free segments, giving their space back. */
  public synchronized void deleteFree() throws IOException {
    for (long number : freeNumbers()) {
      disk.delete(path(number));
    }
  }

  /** Runs a function on a segment's bytes; one that is missing or has no salt is damage. */
  <T> T read(long number, Reader<T> reader) throws IOException {
    Path path = path(number);
    try (DiskFile file = disk.open(path, Disk.Mode.READ);
        DiskFile.Mapping mapping = file.map(0, (int) Math.min(file.size(), Integer.MAX_VALUE))) {
      return reader.read(mapping.bytes(), JournalFormat.salt(mapping.bytes(), number, path));
    } catch (NoSuchFileException e) {
      throw Failures.missing(path);
    }
  }

  /** Opens a segment that holds no records yet, first making it durably if it does not exist. */
  synchronized Segment prepare(long number) throws IOException {
    if (!disk.exists(path(number))) {
      make(number);
    }
    disk.syncDirectory(directory);
    return open(number);
  }

  /** Opens a segment for writing, and durably fills out one that is shorter than it was made. */
  Segment open(long number) throws IOException {
    Header header =
        read(number, (bytes, salt) -> new Header(salt, JournalFormat.preparedBytes(bytes)));
    DiskFile file = disk.open(path(number), Disk.Mode.WRITE);
    try {
      if (file.size() < header.preparedBytes) {
        zero(file, file.size(), header.preparedBytes);
        file.sync();
      }
    } catch (IOException e) {
      file.close();
      throw e;
    }
    return new Segment(number, header.salt, file);
  }

  private void make(long number) throws IOException {
    List<Long> free = freeNumbers();
    boolean recycled = !free.isEmpty();
    Path source = recycled ? path(free.get(0)) : directory.resolve("next" + Disk.TEMPORARY_SUFFIX);
    try (DiskFile file = disk.open(source, Disk.Mode.WRITE)) {
      file.truncate(2L * segmentBytes);
      // A sync for each piece keeps this from holding up the journal's own, or a core, for long.
      for (long at = file.size(); at < segmentBytes; at += ZEROS_BYTES) {
        zero(file, at, Math.min(at + ZEROS_BYTES, segmentBytes));
        file.sync();
      }
      long salt = ThreadLocalRandom.current().nextLong();
      file.write(JournalFormat.segmentHeader(number, salt, segmentBytes), 0);
      file.sync();
    } catch (IOException e) {
      if (!recycled) {
        disk.delete(source);
      }
      throw e;
    }
    disk.rename(source, path(number));
  }

  static void zero(DiskFile file, long from, long to) throws IOException {
    ByteBuffer zeros = Buffers.heap((int) Math.max(0, Math.min(ZEROS_BYTES, to - from)));
    for (long at = from; at < to; at += ZEROS_BYTES) {
      file.write(zeros.clear().limit((int) Math.min(ZEROS_BYTES, to - at)), at);
    }
  }
}
