package io.extentd.daemon.fuzz;

import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The readers of {@code verify} and {@code repair}, which go on past damage. The first byte chooses
 * another target, and the rest is its input.
 */
final class RepairTarget extends Target {
  private final List<FolderTarget> files =
      List.of(
          StoreTarget.checkpoint(),
          StoreTarget.chunk(),
          StoreTarget.chunkIndex(),
          StoreTarget.table(),
          new JournalTarget(),
          new CommandsTarget());

  @Override
  List<byte[]> seeds() throws IOException {
    List<byte[]> seeds = new ArrayList<>();
    for (int i = 0; i < files.size(); i++) {
      for (byte[] seed : files.get(i).seeds()) {
        seeds.add(ByteBuffer.allocate(1 + seed.length).put((byte) i).put(seed).array());
      }
    }
    return seeds;
  }

  /** It opens the store offline twice, which takes a key filter of 32 MiB whatever the input. */
  @Override
  long maxAllocatedBytes() {
    return 2 * super.maxAllocatedBytes();
  }

  @Override
  boolean accepts(byte[] input) throws IOException {
    if (input.length == 0) {
      return false;
    }
    return files
        .get(Byte.toUnsignedInt(input[0]) % files.size())
        .folder(Arrays.copyOfRange(input, 1, input.length))
        .isSound(
            disk -> {
              StoreRepair tool = new StoreRepair(disk, Image.ROOT, SampleStore.SETTINGS);
              boolean damaged = tool.repair(finding -> {}).damaged();
              return StoreReading.offline(disk).isSound() && !damaged;
            });
  }
}
