package io.extentd.extent.index.bubt;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.index.Entry;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class TreeSalvageTest {
  private static final Path FILE = Path.of("/tree");
  private static final int ENTRIES = 40;
  private static final int MOST_IN_A_LEAF = 4;

  private final SimulatedDisk disk = new SimulatedDisk();
  private final BubtFiles files =
      new BubtFiles(disk, Settings.of(Map.of("mblocksize", 128, "zblocksize", 160)));
  private final NavigableMap<byte[], Entry> model = SortedEntries.newMap();

  /** Builds a tall tree whose values are as long as the pointers in its inner blocks. */
  private BubtSummary build(int firstSequence) {
    for (int i = 0; i < ENTRIES; i++) {
      byte[] key = ByteBuffer.allocate(8).putLong(i).array();
      byte[] value = Buffers.heap(BlockPointer.BYTES).putLong(100 + i).putLong(i).array();
      model.put(key, new Entry(key, value, firstSequence + i, false));
    }
    return files.build(FILE, new SortedEntries(model), new byte[0]);
  }

  /** Checks that all is either kept or within a lost range, and returns how much is kept. */
  private int salvage(BubtSummary summary, long olderSequence) throws IOException {
    List<Entry> kept = new ArrayList<>();
    try (TreeSalvage salvage = files.salvage(FILE, summary, olderSequence)) {
      for (boolean more = salvage.seekCeiling(new byte[0], null); more; more = salvage.next()) {
        kept.add(salvage.entry());
      }
      NavigableMap<byte[], Entry> rest = new TreeMap<>(model);
      salvage.lost().forEach(range -> rest.subMap(range.from(), range.to()).clear());
      assertThat(kept).isEqualTo(List.copyOf(rest.values()));
    }
    assertThat(disk.openFiles()).isZero();
    return kept.size();
  }

  @Test
  void aFlippedBitCostsAtMostItsLeaf() throws IOException {
    BubtSummary summary = build(1);
    ByteBuffer bytes = disk.readAll(FILE);
    for (int at = 0; at < bytes.limit(); at++) {
      disk.replace(FILE, bytes.put(at, (byte) (bytes.get(at) ^ 1 << at % 8)).duplicate());
      assertThat(salvage(summary, 0)).isGreaterThanOrEqualTo(ENTRIES - MOST_IN_A_LEAF);
      bytes.put(at, (byte) (bytes.get(at) ^ 1 << at % 8));
    }
  }

  @Test
  void aFileThatIsCutShortKeepsTheLeavesBeforeTheCut() throws IOException {
    BubtSummary summary = build(1);
    ByteBuffer bytes = disk.readAll(FILE);
    int kept = 0;
    for (int size = 0; size < bytes.limit(); size++) {
      disk.replace(FILE, bytes.slice(0, size));
      int before = kept;
      kept = salvage(summary, 0);
      assertThat(kept).isBetween(before, before + MOST_IN_A_LEAF);
    }
    assertThat(kept).isEqualTo(ENTRIES);
  }

  @Test
  void anOlderTreeInItsPlaceGivesNothing() throws IOException {
    BubtSummary newer = build(1 + ENTRIES);
    files.remove(FILE);
    build(1);
    assertThat(salvage(newer, ENTRIES)).isZero();
  }
}
