package io.extentd.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.RecvByteBufAllocator;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FrameDecoderTest {
  private final List<Integer> bodySizes = new ArrayList<>();
  private final FrameDecoder decoder =
      new FrameDecoder(
          bytes -> {
            bodySizes.add(bytes);
            return FrameFormat.POOL.directBuffer(bytes);
          });

  @AfterEach
  void everyBufferIsReleased() {
    decoder.close();
    SpareBuffers.releaseAll();
    assertThat(FrameFormat.POOL.pinnedBytes()).isZero();
  }

  private static byte[] frame(long id, byte[] data) {
    ByteBuf head = FrameFormat.encode(FrameType.PUT, id, out -> out.text("#" + id), data.length);
    byte[] bytes = new byte[head.readableBytes() + data.length];
    head.writeBytes(data).readBytes(bytes).release();
    return bytes;
  }

  /** Hands bytes over as a socket would: at the start of a buffer with room to spare. */
  private void arrive(byte[] bytes, int from, int length) {
    decoder.add(FrameFormat.POOL.directBuffer(64 << 10).writeBytes(bytes, from, length));
  }

  @ParameterizedTest
  @ValueSource(ints = {30, 3000, 64 << 10})
  void framesAreTheSameHoweverTheBytesAreCut(int longestRead) {
    Random random = new Random(longestRead);
    decoder.limit(100, 1 << 20);
    List<byte[]> sent = new ArrayList<>();
    ByteArrayOutputStream wire = new ByteArrayOutputStream();
    for (int id = 0; id < 40; id++) {
      byte[] data = new byte[id % 3 == 0 ? 0 : random.nextInt(4 * longestRead)];
      random.nextBytes(data);
      sent.add(data);
      wire.writeBytes(frame(id, data));
    }

    byte[] bytes = wire.toByteArray();
    int id = 0;
    for (int at = 0; at < bytes.length; ) {
      int length = Math.min(1 + random.nextInt(longestRead), bytes.length - at);
      arrive(bytes, at, length);
      at += length;
      for (Frame frame = decoder.next(); frame != null; frame = decoder.next(), id++) {
        assertThat(frame.id()).isEqualTo(id);
        assertThat(frame.fields().text()).isEqualTo("#" + id);
        assertThat(frame.data()).isEqualTo(ByteBuffer.wrap(sent.get(id)));
        frame.release();
      }
    }
    assertThat(bodySizes).hasSize(40);
    assertThat(decoder.bufferedBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {70_000, 1 << 20})
  void anAdmittedFrameIsReadIntoItsBodyAndNoFurther(int dataBytes) {
    Random random = new Random(dataBytes);
    byte[] data = new byte[dataBytes];
    random.nextBytes(data);
    decoder.limit(100, 1 << 20);
    ByteBuf wire = Unpooled.wrappedBuffer(frame(0, data), frame(1, data), frame(2, data));
    // The third frame is cut short, and what it holds is released with the decoder.
    wire.writerIndex(wire.writerIndex() - 1);
    var reads = (RecvByteBufAllocator.ExtendedHandle) decoder.readBuffers().newHandle();

    int frames = 0;
    while (wire.isReadable()) {
      ByteBuf buffer = reads.allocate(FrameFormat.POOL);
      int room = Math.min(buffer.writableBytes(), wire.readableBytes());
      decoder.add(buffer.writeBytes(wire, Math.min(room, 1 + random.nextInt(40_000))));
      if (decoder.awaitsAdmission()) {
        decoder.admit(true);
      }
      Frame frame = decoder.next();
      if (frame != null) {
        assertThat(frame.id()).isEqualTo(frames++);
        assertThat(frame.data()).isEqualTo(ByteBuffer.wrap(data));
        frame.release();
      }
    }

    assertThat(frames).isEqualTo(2);
    assertThat(bodySizes).as("bodies that were copied").isEmpty();
  }

  @Test
  void aFrameThatTricklesInHoldsLittleMoreThanHasArrived() {
    decoder.limit(100, 1 << 20);
    byte[] bytes = frame(1, new byte[1 << 20]);
    for (int at = 0; at < 20_000; at += 10) {
      arrive(bytes, at, 10);
      assertThat(decoder.next()).isNull();
    }

    assertThat(bodySizes).isEmpty();
    assertThat(FrameFormat.POOL.pinnedBytes()).isLessThan(40_000);
  }

  @Test
  void noFlippedBitOfHeaderOrFieldsGivesAFrame() {
    byte[] sound = frame(1, new byte[0]);
    for (int bit = 0; bit < 8 * sound.length; bit++) {
      byte[] damaged = Arrays.copyOf(sound, 1000);
      damaged[bit / 8] ^= (byte) (1 << (bit % 8));
      try (FrameDecoder fresh = new FrameDecoder(Unpooled::buffer)) {
        fresh.limit(500, 400);
        fresh.add(Unpooled.wrappedBuffer(damaged));
        assertThat(catchThrowableOfType(ExtentException.class, fresh::next))
            .extracting(ExtentException::code)
            .isIn(ErrorCode.BAD_FRAME, ErrorCode.BAD_CHECKSUM, ErrorCode.TOO_LARGE);
      }
    }
  }
}
