package io.extentd.extent.rockstor;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class RockstorTest {
  @Test
  void deletedExtentsLeaveNoMoreDiscardedRangesThanThereAreGapsBetweenLiveOnes() {
    try (Rockstor rockstor = new Rockstor(new SimulatedDisk(), Path.of("/index"), Settings.EMPTY)) {
      rockstor.reclaimAllBut(List.of(), 0);
      // The even serial numbers stand for chunky extents, which rockstor never hears of.
      for (long serial = 1; serial < 1000; serial += 2) {
        RockstorContents contents = rockstor.create(serial, false);
        if (serial != 501) {
          rockstor.drop(contents);
        }
      }
      assertThat(rockstor.index().statistics().discardedRanges()).isEqualTo(2);
    }
  }
}
