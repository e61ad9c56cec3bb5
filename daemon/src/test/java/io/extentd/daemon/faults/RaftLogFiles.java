package io.extentd.daemon.faults;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The segments of Ratis's logs in a node's data folder. An open one is filled with zeros ahead.
 *
 * <pre>
 * | "RaftLog1" | length as a varint | entry | crc32c | length ... | 0 0 0 ...
 * </pre>
 */
public final class RaftLogFiles {
  private static final int HEADER_BYTES = 8;
  private static final int SECTOR_BYTES = 512;
  private static final Pattern SEGMENT = Pattern.compile("log_(?:inprogress_)?(\\d+)(-\\d+)?");

  private RaftLogFiles() {}

  public static long bytes(Path data) {
    return segments(data).stream().mapToLong(File::length).sum();
  }

  /** Returns the index at which each log starts, by the name of its group's folder. */
  static Map<String, Long> firstIndexes(Path data) {
    Map<String, Long> first = new HashMap<>();
    segments(data).forEach(file -> first.merge(group(file), startIndex(file), Math::min));
    return first;
  }

  /** Returns the index that each log of a stopped node would give its next entry. */
  static Map<String, Long> nextIndexes(Path data) throws IOException {
    Map<String, Long> next = new HashMap<>();
    for (File file : segments(data)) {
      next.merge(group(file), startIndex(file) + entryEnds(file).size() - 1, Math::max);
    }
    return next;
  }

  /** Leaves in each open segment what a power cut in a write can, and returns their number. */
  static int tear(Path data, Random random) throws IOException {
    List<File> open =
        segments(data).stream().filter(file -> file.getName().contains("inprogress")).toList();
    for (File file : open) {
      List<Integer> ends = entryEnds(file);
      long offset = ends.get(ends.size() - 1);
      byte[] garbage = new byte[2 + random.nextInt(2 * SECTOR_BYTES)];
      random.nextBytes(garbage);
      switch (random.nextInt(3)) {
        // The start of an entry of 4 KiB, a later sector without the first, or anything.
        case 0 -> ByteBuffer.wrap(garbage).put((byte) 0x80).put((byte) 0x20);
        case 1 -> offset += SECTOR_BYTES - offset % SECTOR_BYTES;
        default -> {}
      }
      try (FileChannel channel = FileChannel.open(file.toPath(), StandardOpenOption.WRITE)) {
        channel.write(ByteBuffer.wrap(garbage), offset);
      }
    }
    return open.size();
  }

  /** Returns the offsets at which the header and each entry end. */
  private static List<Integer> entryEnds(File segment) throws IOException {
    byte[] bytes = Files.readAllBytes(segment.toPath());
    List<Integer> ends = new ArrayList<>();
    for (int at = HEADER_BYTES; ; ) {
      ends.add(at);
      int length = 0;
      for (int shift = 0; at < bytes.length; shift += 7) {
        length |= (bytes[at] & 0x7F) << shift;
        if (bytes[at++] >= 0) {
          break;
        }
      }
      at += length + Integer.BYTES;
      if (length == 0 || at > bytes.length) {
        return ends;
      }
    }
  }

  // java.io.File takes a folder that vanishes meanwhile for an empty one.
  private static List<File> segments(Path data) {
    return children(data.resolve("groups").toFile())
        .flatMap(group -> children(new File(group, "current")))
        .filter(file -> SEGMENT.matcher(file.getName()).matches())
        .toList();
  }

  private static Stream<File> children(File folder) {
    return Stream.ofNullable(folder.listFiles()).flatMap(Stream::of).sorted();
  }

  private static String group(File segment) {
    return segment.getParentFile().getParentFile().getName();
  }

  private static long startIndex(File segment) {
    return Long.parseLong(SEGMENT.matcher(segment.getName()).replaceAll("$1"));
  }
}
