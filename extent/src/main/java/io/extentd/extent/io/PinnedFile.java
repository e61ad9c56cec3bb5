package io.extentd.extent.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** What a copy of a file must hold, which stays as it is while {@link Pinned}. Thread-safe. */
public record PinnedFile(Path path, long bytes, Content content, Check check) {
  /** Where the bytes come from. */
  public interface Content {
    /** Fills a target that ends within the size, unless the file is cut short or missing. */
    void read(ByteBuffer target, long offset) throws IOException;

    static Content of(Disk disk, Path path) {
      return (target, offset) -> {
        try (DiskFile file = disk.open(path, Disk.Mode.READ)) {
          file.read(target, offset);
        } catch (NoSuchFileException e) {
          // It reads as empty.
        }
      };
    }
  }

  /** Reads a file through, and throws {@code CORRUPT} if it is damaged. */
  public interface Check {
    Check NONE = () -> {};

    void run() throws IOException;
  }

  public static PinnedFile onDisk(Disk disk, Path path, long bytes, Check check) {
    return new PinnedFile(path, bytes, Content.of(disk, path), check);
  }

  /** Returns a small file that the store replaces meanwhile, from its intact bytes. */
  public static PinnedFile inMemory(Path path, ByteBuffer bytes) {
    Content content = (target, offset) -> target.put(bytes.slice((int) offset, target.remaining()));
    return new PinnedFile(path, bytes.limit(), content, Check.NONE);
  }
}
