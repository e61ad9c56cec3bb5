package io.extentd.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class SpareBuffersTest {
  @AfterEach
  void nothingIsLeft() {
    SpareBuffers.releaseAll();
    assertThat(FrameFormat.POOL.pinnedBytes()).isZero();
  }

  @Test
  void aBufferComesBackEmptyAndWithTheCapacityAskedFor() {
    ByteBuf first = SpareBuffers.take(500_000).writeLong(7);
    SpareBuffers.give(first);

    ByteBuf second = SpareBuffers.take(450_000);
    assertThat(second).isSameAs(first);
    assertThat(second.capacity()).isEqualTo(450_000);
    assertThat(second.readableBytes()).isZero();
    SpareBuffers.give(second);
  }

  @Test
  void aBufferThatASocketStillHoldsIsNotHandedOut() {
    ByteBuf first = SpareBuffers.take(500_000).writeLong(7);
    ByteBuf unsent = first.retainedDuplicate();
    SpareBuffers.give(first);

    SpareBuffers.give(SpareBuffers.take(500_000).writeLong(8));
    assertThat(unsent.readLong()).isEqualTo(7);
    unsent.release();
  }

  @Test
  void whatIsKeptIsBounded() {
    List<ByteBuf> many = Stream.generate(() -> SpareBuffers.take(1 << 20)).limit(50).toList();
    many.forEach(SpareBuffers::give);

    assertThat(FrameFormat.POOL.pinnedBytes()).isBetween(1L, 32L << 20);
  }
}
