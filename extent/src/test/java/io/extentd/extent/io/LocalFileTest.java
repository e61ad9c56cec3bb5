package io.extentd.extent.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LocalFileTest {
  private static final int[] LENGTHS = {1, 4095, 4096, 4097, 8192, 100_000, 300_001};

  @ParameterizedTest(name = "aligned in memory: {0}")
  @ValueSource(booleans = {true, false})
  void uncachedWritesReplaceStaleBytesAndKeepEarlierOnes(boolean aligned, @TempDir Path folder)
      throws IOException {
    Random random = new Random(1);
    byte[] expected = new byte[4 << 20];
    random.nextBytes(expected);
    ByteBuffer memory = Buffers.aligned(1 << 20);
    Path path = folder.resolve("file");
    // What a refused round leaves beyond a chunk's end, and a reader has in the page cache.
    Files.write(path, new byte[expected.length / 4]);

    int end = 0;
    try (DiskFile file = Disk.local().open(path, Disk.Mode.WRITE)) {
      while (end < expected.length / 2) {
        int length = LENGTHS[random.nextInt(LENGTHS.length)];
        int start = end % DiskFile.BLOCK_BYTES + (aligned ? 0 : 1);
        memory.clear().position(start).put(expected, end, length).flip().position(start);
        file.writeUncached(memory, end);
        end += length;

        assertThat(memory.hasRemaining()).isFalse();
        assertThat(Arrays.mismatch(Files.readAllBytes(path), 0, end, expected, 0, end))
            .isEqualTo(-1);
      }
      assertThat(file.size()).isEqualTo(end);
    }
  }
}
