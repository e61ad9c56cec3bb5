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
