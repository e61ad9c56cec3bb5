package io.extentd.extent.commit;

import io.extentd.extent.io.Disk;
import java.nio.file.Path;

/** Where a store keeps what. */
public record DataFolder(Disk disk, Path root) {
  Path lock() {
    return root.resolve("lock");
  }

  Path checkpoint() {
    return root.resolve("checkpoint");
  }

  Path checkpointCopy() {
    return root.resolve("checkpoint.copy");
  }

  /** An empty file, there only while the checkpoint holds all that the journal does. */
  Path stopped() {
    return root.resolve("stopped");
  }

  /** An empty file, there while a repair has changed some files and not yet the others. */
  Path repairing() {
    return root.resolve("repairing");
  }

  Path journal() {
    return root.resolve("journal");
  }

  Path chunks() {
    return root.resolve("chunks");
  }

  Path index() {
    return root.resolve("index");
  }
}
