package io.extentd.extent.io;

import java.nio.file.Path;

/**
 * Bytes that match their checksum, yet make no sense: they were wrong when it was computed. Whoever
 * knows their file turns this into damage.
 */
public final class MalformedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  MalformedException(String problem) {
    super(problem);
  }

  public DamageException in(Path file) {
    return Failures.corrupt(file, "it is malformed (" + getMessage() + ")");
  }
}
