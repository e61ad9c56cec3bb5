package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.SimulatedDisk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ManifestFileTest {
  private static final Path DIRECTORY = Path.of("/index");

  @Test
  void aSpareWhoseSyncFailedIsWrittenAgainBeforeItBecomesTheManifest() throws IOException {
    SimulatedDisk disk = new SimulatedDisk();
    disk.createDirectories(DIRECTORY);
    Path spare = DIRECTORY.resolve(ManifestFile.SPARE_NAME);
    try (DiskFile file = disk.open(spare, Disk.Mode.WRITE)) {
      file.write(FileKind.BOGN_MANIFEST.wrap(Buffers.heap(100)), 0);
    }
    disk.forgetUnsynced(spare);

    ManifestFile manifest = new ManifestFile(disk, DIRECTORY);
    manifest.mend(manifest.read());

    for (int seed = 0; seed < 10; seed++) {
      SimulatedDisk rebooted = disk.reboot(new Random(seed));
      assertThat(new ManifestFile(rebooted, DIRECTORY).read().first().isIntact()).isTrue();
    }
  }
}
