package io.extentd.extent.index.bubt;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.SimulatedDisk;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class FileAppenderTest {
  private final SimulatedDisk disk = new SimulatedDisk();

  @Test
  void aClosedFileKeepsItsSizeWhileOthersAreWritten() throws IOException {
    FileAppender first = new FileAppender(disk, Path.of("/first"), FileKind.BUBT);
    first.sync();
    first.close();
    for (int i = 0; i < 10; i++) {
      try (FileAppender other = new FileAppender(disk, Path.of("/other"), FileKind.BUBT)) {
        other.append(new byte[100], 0, 100);
        assertThat(first.size()).isEqualTo(FileKind.PREAMBLE_BYTES);
      }
    }
  }
}
