package io.extentd.extent.io;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;

/** Names what went wrong with a file. An I/O error is never reported as corruption. */
public final class Failures {
  private Failures() {}

  /** Returns {@code DISK_FULL}, {@code LOCKED} or {@code IO_ERROR}. */
  public static ExtentException of(IOException cause) {
    String what = cause.getMessage();
    if (cause instanceof DiskFullException) {
      return new ExtentException(
          ErrorCode.DISK_FULL, what + "; purge or delete extents, or add space", cause);
    }
    if (cause instanceof LockHeldException) {
      return new ExtentException(
          ErrorCode.LOCKED, what + "; stop the daemon or program that is using the folder", cause);
    }
    if (cause instanceof AccessDeniedException) {
      what = "no permission to use " + what;
    } else if (cause instanceof FileAlreadyExistsException) {
      what = what + " is a file, where a folder is needed";
    } else if (isOutOfDescriptors(cause)) {
      what = what + "; try again, and raise the process's limit (ulimit -n)";
    } else {
      what = cause.toString();
    }
    return new ExtentException(ErrorCode.IO_ERROR, what, cause);
  }

  /** Returns whether something failed only because a file could not be opened just then. */
  public static boolean isOutOfDescriptors(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      // Java does not expose errno; these are the C library's words for EMFILE and ENFILE.
      if (cause instanceof FileSystemException refusal
          && String.valueOf(refusal.getReason()).startsWith("Too many open files")) {
        return true;
      }
    }
    return false;
  }

  /** Returns {@code CORRUPT}, naming the file. */
  public static DamageException corrupt(Path file, String problem) {
    return new DamageException(file, problem);
  }

  /** Returns {@code UNSUPPORTED_VERSION} for a file of another format than this release reads. */
  public static ExtentException unsupportedVersion(Path file, int found, int known) {
    return new ExtentException(
        ErrorCode.UNSUPPORTED_VERSION,
        "%s has format version %d and this release reads version %d; upgrade extentd"
            .formatted(file, found, known));
  }

  /** Returns {@code CORRUPT} for a file that should exist. */
  public static DamageException missing(Path file) {
    return corrupt(file, "it is missing");
  }
}
