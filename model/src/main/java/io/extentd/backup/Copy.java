package io.extentd.backup;

import io.extentd.Backup;
import io.extentd.BackupListener;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Copies a snapshot into a folder. The pieces may come from a peer, so nothing in them is trusted.
 * Not thread-safe.
 */
public final class Copy {
  /** One folder at most, and no part that starts with a dot: no name leads out of the copy. */
  private static final Pattern FILE_NAME =
      Pattern.compile("([a-z]{1,32}/)?[0-9a-z][0-9a-z.-]{0,99}");

  private final Pieces pieces;
  private final BackupFolder folder;
  private String file = "";
  private long fileBytes;
  private int files;
  private long bytes;
  private int damagedFiles;
  private String firstDamage = "";

  Copy(Pieces pieces, BackupFolder folder) {
    this.pieces = pieces;
    this.folder = folder;
  }

  /**
   * Does the work of {@link io.extentd.Extents#backup}, with a snapshot that it takes and closes.
   */
  public static Backup make(Path directory, Supplier<Pieces> snapshot, BackupListener listener) {
    Path root = directory.toAbsolutePath();
    try {
      BackupFolder.requireUnused(root);
      try (Pieces pieces = snapshot.get();
          BackupFolder folder = BackupFolder.claim(root)) {
        return new Copy(pieces, folder).run(root, listener);
      }
    } catch (IOException e) {
      throw named(e, root);
    }
  }

  private Backup run(Path root, BackupListener listener) {
    Backup backup;
    try {
      backup = fill(listener);
    } catch (IOException e) {
      throw unfinished(named(e, root), root);
    } catch (ExtentException e) {
      throw unfinished(e, root);
    }
    ExtentException damage = damage(root);
    if (damage != null) {
      throw damage;
    }
    return backup;
  }

  /** Writes every piece, and finishes the folder. */
  Backup fill(BackupListener listener) throws IOException {
    for (Piece piece = pieces.next(); !piece.isEnd(); piece = pieces.next()) {
      take(piece);
      listener.onProgress(bytes, pieces.bytes());
    }
    if (files == 0 || files < pieces.files() || (bytes < pieces.bytes() && damagedFiles == 0)) {
      throw malformed("it ends too soon");
    }
    folder.finish();
    return new Backup(files, bytes);
  }

  /** Returns the error for a finished copy that has the store's damage, or null. */
  @Nullable ExtentException damage(Path root) {
    return damagedFiles == 0
        ? null
        : new ExtentException(
            ErrorCode.CORRUPT,
            "the copy is finished, but has the store's damage in %d of its files (%s); see what is lost with extentd verify --data %s"
                .formatted(damagedFiles, firstDamage, root));
  }

  private void take(Piece piece) throws IOException {
    int length = piece.bytes().remaining();
    if (piece.offset() == 0) {
      startFile(piece.file());
    } else if (!piece.file().equals(file) || piece.offset() != fileBytes) {
      throw malformed("its pieces are out of order");
    } else if (length == 0 && piece.damage().isEmpty()) {
      throw malformed("a piece is empty");
    }
    if (length > pieces.bytes() - bytes) {
      throw malformed("it has more bytes than it said");
    }
    if (!piece.damage().isEmpty() && damagedFiles++ == 0) {
      firstDamage = piece.damage();
    }
    folder.append(piece.bytes());
    fileBytes += length;
    bytes += length;
  }

  private void startFile(String name) throws IOException {
    if (!FILE_NAME.matcher(name).matches()) {
      throw malformed("it names a file that no store has");
    }
    if (++files > pieces.files()) {
      throw malformed("it has more files than it said");
    }
    folder.startFile(name);
    file = name;
    fileBytes = 0;
  }

  private static ExtentException malformed(String problem) {
    return new ExtentException(ErrorCode.BAD_FRAME, "the snapshot is malformed: " + problem);
  }

  static ExtentException unfinished(ExtentException cause, Path root) {
    return new ExtentException(
        cause.code(),
        cause.detail() + "; the copy in " + root + " is unfinished, so remove it and start again",
        cause);
  }

  static ExtentException named(IOException cause, Path root) {
    String message = String.valueOf(cause.getMessage());
    if (cause instanceof ClosedByInterruptException) {
      return new ExtentException(ErrorCode.INTERRUPTED, "the backup was interrupted", cause);
    }
    // Java does not expose errno, so a full disk is known by the C library's words for it.
    if (message.contains("No space left") || message.contains("quota exceeded")) {
      return new ExtentException(ErrorCode.DISK_FULL, "no space is left for " + root, cause);
    }
    String problem = cause.toString();
    if (cause instanceof AccessDeniedException) {
      problem = "no permission to use " + message;
    } else if (cause instanceof FileAlreadyExistsException) {
      problem = message + " is in the way; name another folder";
    }
    return new ExtentException(ErrorCode.IO_ERROR, "cannot write " + root + ": " + problem, cause);
  }
}
