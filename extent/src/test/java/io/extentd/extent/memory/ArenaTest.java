package io.extentd.extent.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class ArenaTest {
  private static final int MIB = 1 << 20;

  private record Chunk(long address, byte[] content) {}

  @AutoClose private final Arena arena = new Arena(MIB);

  @Test
  void everySizeGetsTheSmallestSlabThatHoldsItAndWastesLittle() {
    List<Integer> sizes = Arena.slabSizes();
    assertThat(sizes).startsWith(8, 16).endsWith(Arena.MAX_CHUNK_BYTES).allMatch(s -> s % 8 == 0);
    for (int i = 1; i < sizes.size(); i++) {
      assertEquals(i, SlabSizes.indexFor(sizes.get(i - 1) + 1));
      assertEquals(i, SlabSizes.indexFor(sizes.get(i)));
      assertTrue(sizes.get(i) - sizes.get(i - 1) <= Math.max(8, sizes.get(i - 1) / 16));
    }
  }

  @Test
  void aChunkKnowsItsSlabAndUsableLength() {
    long bySize = arena.allocate(100);
    long bySlab = arena.allocateSlab(104);
    assertThat(List.of(arena.slabSize(bySize), arena.slabSize(bySlab), arena.usableLength(bySize)))
        .containsOnly(104);
    arena.write(bySize, 100, new byte[4]);
    assertThatThrownBy(() -> arena.write(bySize, 101, new byte[4]))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> arena.allocateSlab(100)).hasMessageContaining("next one up is 104");
    assertThatThrownBy(() -> arena.allocate(0)).hasMessageStartingWith("INVALID_ARGUMENT");
  }

  @Test
  void statisticsFollowTheChunks() {
    assertThat(arena.statistics()).isEqualTo(new ArenaStatistics(MIB, 0, 0, 0, List.of()));
    arena.allocate(1024);
    arena.free(arena.allocate(1024));
    arena.allocate(48);
    ArenaStatistics statistics = arena.statistics();
    assertThat(statistics.heapBytes()).isEqualTo(2 * 4096);
    assertThat(statistics.allocatedBytes()).isEqualTo(1024 + 48);
    assertThat(statistics.overheadBytes()).isEqualTo(3 * Long.BYTES + 4096 % 48);
    assertThat(statistics.slabs())
        .containsExactly(
            new ArenaStatistics.SlabUse(48, 1, 4096), new ArenaStatistics.SlabUse(1024, 1, 4096));
    assertThat(statistics.slabs().get(1).utilisation()).isEqualTo(0.25);
  }

  @Test
  void aFullArenaSaysSoAndGivesFreedMemoryToAnySlab() {
    long[] chunks = LongStream.range(0, MIB / 64).map(i -> arena.allocate(64)).toArray();
    assertThatThrownBy(() -> arena.allocate(64))
        .hasMessageStartingWith("LIMIT_EXCEEDED")
        .hasMessageContainingAll("capacity of " + MIB, "raise the capacity");
    long overdrawn = arena.overdraw(64);
    assertThat(arena.heapBytes()).isGreaterThan(MIB);
    arena.free(overdrawn);
    LongStream.of(chunks).forEach(arena::free);
    assertThat(arena.slabSize(arena.allocate(MIB))).isEqualTo(MIB);
  }

  @Test
  void aWrongAddressIsRefused() {
    long kept = arena.allocate(32);
    long freed = arena.allocate(32);
    arena.free(freed);
    for (long wrong : new long[] {0, -8, kept + 8, freed, kept + 4096}) {
      assertThatThrownBy(() -> arena.free(wrong)).hasMessageStartingWith("INVALID_ARGUMENT");
      assertThatThrownBy(() -> arena.read(wrong, 0, new byte[1]))
          .hasMessageStartingWith("INVALID_ARGUMENT");
    }
  }

  @Test
  void useAfterReleaseIsRefused() {
    long chunk = arena.allocate(32);
    arena.release();
    assertThat(arena.heapBytes()).isZero();
    assertThatThrownBy(() -> arena.allocate(32)).hasMessageStartingWith("CLOSED");
    assertThatThrownBy(() -> arena.free(chunk)).hasMessageStartingWith("CLOSED");
    assertThatThrownBy(() -> arena.write(chunk, 0, new byte[1])).hasMessageStartingWith("CLOSED");
  }

  @Test
  void chunksAreAlignedAndNeverOverlap() {
    Random random = new Random(1);
    List<Chunk> live = new ArrayList<>();
    long allocatedBytes = 0;
    try (Arena large = new Arena(256L * MIB)) {
      for (int step = 0; step < 12_000 || !live.isEmpty(); step++) {
        if (live.isEmpty() || (step < 12_000 && random.nextInt(5) < 3)) {
          long address = large.allocate(1 + random.nextInt(1 << (1 + random.nextInt(17))));
          byte[] content = new byte[large.usableLength(address)];
          Arrays.fill(content, (byte) step);
          large.write(address, 0, content);
          assertEquals(0, address % 8);
          live.add(new Chunk(address, content));
          allocatedBytes += content.length;
        } else {
          Chunk chunk = live.remove(random.nextInt(live.size()));
          byte[] found = new byte[chunk.content().length];
          large.read(chunk.address(), 0, found);
          assertArrayEquals(chunk.content(), found);
          large.free(chunk.address());
          allocatedBytes -= found.length;
        }
        assertEquals(allocatedBytes, large.statistics().allocatedBytes());
      }
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void releaseGivesTheMemoryBackToTheSystem() throws IOException {
    byte[] content = new byte[4096];
    // The C library would keep the memory of the second round, were it not for the size of regions.
    for (int round = 0; round < 2; round++) {
      Arena large = new Arena(64L * MIB);
      while (large.heapBytes() < 48 * MIB) {
        large.write(large.allocate(content.length), 0, content);
      }
      long before = residentBytes();
      large.release();
      await().until(() -> before - residentBytes() > 32 * MIB);
    }
  }

  private static long residentBytes() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/status")).stream()
        .filter(line -> line.startsWith("VmRSS"))
        .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
        .sum();
  }
}
