package io.extentd.extent.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * What was found of a file that {@link FileKind#wrap} made. One that is missing has neither a body
 * nor damage.
 */
public record WholeFile(Path path, Optional<ByteBuffer> body, Optional<DamageException> damage) {
  /** Reads and checks a file. A newer version and an I/O error are no damage, and are thrown. */
  public static WholeFile read(Disk disk, Path path, FileKind kind) throws IOException {
    try {
      ByteBuffer body = kind.unwrap(disk.readAll(path), path);
      return new WholeFile(path, Optional.of(body), Optional.empty());
    } catch (NoSuchFileException e) {
      return new WholeFile(path, Optional.empty(), Optional.empty());
    } catch (DamageException e) {
      return new WholeFile(path, Optional.empty(), Optional.of(e));
    }
  }

  /** As {@link #read}, for a file that is never synced. A crash may leave it empty: no damage. */
  public static WholeFile readCache(Disk disk, Path path, FileKind kind) throws IOException {
    WholeFile found = read(disk, path, kind);
    boolean empty = found.damage.isPresent() && !disk.readAll(path).hasRemaining();
    return empty ? new WholeFile(path, Optional.empty(), Optional.empty()) : found;
  }

  public boolean isIntact() {
    return body.isPresent();
  }

  /** Returns why there is no body. */
  public DamageException fault() {
    return damage.orElseGet(() -> Failures.missing(path));
  }
}
