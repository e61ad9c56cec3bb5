package io.extentd.extent.io;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.file.Path;

/** A {@code CORRUPT} error, with its parts for the tools that report it in their own way. */
public final class DamageException extends ExtentException {
  private static final long serialVersionUID = 1L;

  private final transient Path file;
  private final String problem;

  DamageException(Path file, String problem) {
    super(
        ErrorCode.CORRUPT,
        file + " is damaged: " + problem + "; restore it from a backup, or run extentd repair");
    this.file = file;
    this.problem = problem;
  }

  public Path file() {
    return file;
  }

  public String problem() {
    return problem;
  }
}
