package io.extentd.extent.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Keeps a damaged file for people to look at, as {@code NAME.damaged} or {@code NAME.damaged.2} and
 * so on. The store never reads or deletes a file with such a name.
 */
public final class Quarantine {
  private static final String SUFFIX = ".damaged";
  private static final int PIECE_BYTES = 256 << 10;

  private Quarantine() {}

  /** Durably renames a file, and returns its new path; or nothing, if it does not exist. */
  public static Optional<Path> move(Disk disk, Path file) throws IOException {
    if (!disk.exists(file)) {
      return Optional.empty();
    }
    Path aside = freePath(disk, file);
    disk.rename(file, aside);
    disk.syncDirectory(file.resolveSibling(""));
    return Optional.of(aside);
  }

  /** As {@link #move}, but by a copy, for a file that is needed until its repair is committed. */
  public static Optional<Path> copy(Disk disk, Path file) throws IOException {
    if (!disk.exists(file)) {
      return Optional.empty();
    }
    Path temporary = file.resolveSibling(file.getFileName() + SUFFIX + Disk.TEMPORARY_SUFFIX);
    try (DiskFile in = disk.open(file, Disk.Mode.READ);
        DiskFile out = disk.open(temporary, Disk.Mode.TRUNCATE)) {
      ByteBuffer piece = Buffers.heap(PIECE_BYTES);
      for (long at = 0; in.read(piece.clear(), at) > 0; at += PIECE_BYTES) {
        out.write(piece.flip(), at);
      }
      out.sync();
    } catch (DiskFullException e) {
      disk.delete(temporary);
      throw e;
    }
    Path aside = freePath(disk, file);
    disk.rename(temporary, aside);
    disk.syncDirectory(file.resolveSibling(""));
    return Optional.of(aside);
  }

  /** Returns the name under which a file is kept the first time that it is set aside. */
  public static String firstName(String name) {
    return name + SUFFIX;
  }

  private static Path freePath(Disk disk, Path file) throws IOException {
    Path aside = file.resolveSibling(file.getFileName() + SUFFIX);
    for (int number = 2; disk.exists(aside); number++) {
      aside = file.resolveSibling(file.getFileName() + SUFFIX + "." + number);
    }
    return aside;
  }
}
