package io.extentd.extent.io;

import java.io.IOException;
import java.nio.file.Path;

/** Another holder, in this process or another, has the lock. */
public final class LockHeldException extends IOException {
  private static final long serialVersionUID = 1L;

  public LockHeldException(Path file) {
    super(file + " is locked");
  }
}
