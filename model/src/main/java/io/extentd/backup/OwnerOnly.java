package io.extentd.backup;

import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/**
 * The attributes that keep a new file or folder of a store, or of its backup, from other users,
 * whatever the umask. A file system without POSIX permissions gets none.
 */
public final class OwnerOnly {
  private OwnerOnly() {}

  /** Returns the attributes to create a file with. */
  public static FileAttribute<?>[] file(Path path) {
    return permissions(path, "rw-------");
  }

  /** Returns the attributes to create a folder with. */
  public static FileAttribute<?>[] folder(Path path) {
    return permissions(path, "rwx------");
  }

  private static FileAttribute<?>[] permissions(Path path, String modes) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix")
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(modes))
        }
        : new FileAttribute<?>[0];
  }
}
