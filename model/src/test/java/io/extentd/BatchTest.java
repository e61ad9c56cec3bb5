package io.extentd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.format.BatchFormat;
import io.extentd.format.Crc;
import io.extentd.format.PositionsFormat;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class BatchTest {
  private static ByteBuffer sample() {
    return new Batch().add(7, new byte[] {1, 2, 3}).add(-3, new byte[0]).encode();
  }

  @Test
  void aBatchReadsBackAsItWasWritten() {
    ByteBuffer batch = sample();
    assertThat(BatchFormat.check(batch, 0, 3)).isEqualTo(batch.limit());
    assertThat(new Page(batch, 2, -3, Position.NONE).messages())
        .containsExactly(new Message(7, 7, new byte[] {1, 2, 3}), new Message(-3, -3, new byte[0]));
  }

  @Test
  void everyFlippedBitAndEveryCutIsCaught() {
    for (int bit = 0; bit < sample().limit() * 8; bit++) {
      ByteBuffer flipped = sample();
      flipped.put(bit / 8, (byte) (flipped.get(bit / 8) ^ (1 << (bit % 8))));
      assertThatThrownBy(() -> BatchFormat.check(flipped, 0, 100))
          .hasMessageStartingWith("BAD_CHECKSUM");
      ByteBuffer cut = sample().limit(bit / 8);
      assertThatThrownBy(() -> BatchFormat.check(cut, 0, 100)).hasMessageStartingWith("BAD_FRAME");
    }
  }

  @Test
  void aBatchWithTrueChecksumsIsEitherRefusedByNameOrSafeToWalk() {
    Random random = new Random(1);
    int refused = 0;
    for (int i = 0; i < 5000; i++) {
      ByteBuffer batch = sample();
      batch.put(12 + random.nextInt(batch.limit() - 12), (byte) random.nextInt());
      batch.putInt(4, Crc.of(batch, 48, batch.limit() - 48)).putInt(0, Crc.of(batch, 4, 44));
      try {
        BatchFormat.check(batch, 0, 100);
      } catch (ExtentException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.BAD_FRAME);
        refused++;
        continue;
      }
      assertThat(new Page(batch, 2, 0, Position.NONE).messages()).hasSize(2);
    }
    assertThat(refused).isPositive();
  }

  @Test
  void aBatchHoldsOneKindOfMessageAndAtLeastOne() {
    assertThatThrownBy(() -> new Batch().add(1, new byte[0]).add(new byte[0]))
        .hasMessageStartingWith("INVALID_ARGUMENT");
    assertThatThrownBy(() -> new Batch().encode()).hasMessageStartingWith("INVALID_ARGUMENT");
  }

  @Test
  void positionsOfEveryShapeReadBack() {
    long[] keys = {5, -3};
    for (Positions positions :
        List.of(
            Positions.EMPTY,
            Positions.run(1, Long.MAX_VALUE, 2),
            Positions.runOfAddresses(9, keys),
            Positions.keys(keys),
            Positions.pairs(new long[] {2, 1}, keys))) {
      ByteBuffer bytes =
          ByteBuffer.allocate(PositionsFormat.bytes(positions)).order(ByteOrder.LITTLE_ENDIAN);
      PositionsFormat.write(positions, bytes);
      assertThat(bytes.hasRemaining()).isFalse();
      assertThat(PositionsFormat.read(bytes.flip())).isEqualTo(positions);
    }
  }

  @Test
  void dueTimesRoundUpSoThatNoneIsEarly() {
    assertThat(Due.after(Duration.ofNanos(1))).isEqualTo(new Due(true, 1));
    assertThat(Due.at(Instant.ofEpochSecond(1, 1))).isEqualTo(new Due(false, 1001));
    assertThat(Due.at(Instant.MIN)).isEqualTo(new Due(false, 0));
    assertThat(Due.decode(new Due(true, 0).encode())).isEqualTo(new Due(true, 0));
  }
}
