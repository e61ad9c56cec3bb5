package io.extentd.bench.host;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;

/** The file system and the device under a folder. Thread-safe. */
public final class Volume {
  private static final int SECTOR_BYTES = 512;
  private static final int SECTORS_WRITTEN_FIELD = 6;

  private Volume() {}

  /** Writes out the file system's dirty pages. */
  public static void sync(Path folder) throws IOException {
    Process sync = new ProcessBuilder("sync", "--file-system", folder.toString()).start();
    if (sync.onExit().join().exitValue() != 0) {
      throw new IOException("could not sync the file system of " + folder);
    }
  }

  /**
   * Returns the bytes that the device has written since boot, if the folder is on one. A process's
   * own count would leave out the file system's journal, and count pages dirtied, not written.
   */
  public static OptionalLong writtenBytes(Path folder) throws IOException {
    long device = (Long) Files.getAttribute(folder, "unix:dev");
    long major = (device >>> 8) & 0xfff;
    long minor = (device & 0xff) | ((device >>> 12) & 0xfff00);
    Path counters = Path.of("/sys/dev/block/" + major + ":" + minor + "/stat");
    if (!Files.isReadable(counters)) {
      return OptionalLong.empty();
    }
    String[] fields = Files.readString(counters).strip().split("\\s+", -1);
    return OptionalLong.of(SECTOR_BYTES * Long.parseLong(fields[SECTORS_WRITTEN_FIELD]));
  }

  /** Returns the size of a folder's files, with those that a process holds open after unlinking. */
  public static long usedBytes(Path folder, ServerProcess user) throws IOException {
    AtomicLong total = new AtomicLong();
    Files.walkFileTree(
        folder,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            total.addAndGet(attributes.size());
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path file, IOException e) throws IOException {
            if (e instanceof NoSuchFileException) {
              return FileVisitResult.CONTINUE;
            }
            throw e;
          }
        });
    try (DirectoryStream<Path> open =
        Files.newDirectoryStream(Path.of("/proc/" + user.pid() + "/fd"))) {
      for (Path descriptor : open) {
        total.addAndGet(unlinkedBytes(descriptor, folder));
      }
    }
    return total.get();
  }

  private static long unlinkedBytes(Path descriptor, Path folder) throws IOException {
    try {
      Path file = Files.readSymbolicLink(descriptor);
      boolean unlinked = file.startsWith(folder) && file.toString().endsWith(" (deleted)");
      return unlinked ? Files.size(descriptor) : 0;
    } catch (NoSuchFileException closedMeanwhile) {
      return 0;
    }
  }

  /** Returns the file system's type and device, as in "ext4 on /dev/vda". */
  public static String describe(Path folder) throws IOException {
    FileStore store = Files.getFileStore(folder);
    String warning = store.type().equals("tmpfs") ? " (memory, where a sync costs nothing)" : "";
    return store.type() + " on " + store.name() + warning;
  }
}
