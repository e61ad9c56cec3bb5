package io.extentd.extent.io;

import java.io.IOException;
import java.nio.file.Path;

/** A write found no room. Unlike other I/O errors it may be tried again later. */
public final class DiskFullException extends IOException {
  private static final long serialVersionUID = 1L;

  public DiskFullException(Path file) {
    super("no space left for " + file);
  }
}
