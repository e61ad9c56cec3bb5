package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.SpareBuffers;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A socket's bytes. However they are cut into reads, the decoder must find the same frames and the
 * same error, and let go of every buffer.
 */
final class FramesTarget extends Target {
  private static final int MAX_DATA_BYTES = 1 << 20;

  /** Enough zeros to end a frame that is so large that it needs admission. */
  private static final int PADDING_BYTES = 40 << 10;

  @Override
  List<byte[]> seeds() {
    ByteArrayOutputStream frames = new ByteArrayOutputStream();
    frames.writeBytes(new Script.Step((byte) 2, new byte[0], new byte[0]).encode(0));
    frames.writeBytes(new Script.Step((byte) 0x20, new byte[9], new byte[30]).encode(1));
    byte[] small = frames.toByteArray();
    byte[] large = new Script.Step((byte) 0x20, new byte[8], new byte[PADDING_BYTES]).encode(2);
    frames.write(large, 0, FrameFormat.HEADER_BYTES + 8);
    return List.of(small, frames.toByteArray());
  }

  @Override
  boolean accepts(byte[] input) {
    List<Object> outcome = decode(input, Math.max(1, input.length), false);
    int readBytes = 1 + Math.floorMod(Arrays.hashCode(input), 40);
    assertThat(decode(input, readBytes, true)).isEqualTo(outcome);
    byte[] padded = Arrays.copyOf(input, input.length + PADDING_BYTES);
    assertThat(decode(padded, 500 * readBytes, readBytes % 2 == 0))
        .isEqualTo(decode(padded, padded.length, false));
    return outcome.stream().noneMatch(ErrorCode.class::isInstance);
  }

  private static List<Object> decode(byte[] bytes, int readBytes, boolean inPlace) {
    List<Object> outcome = new ArrayList<>();
    List<ByteBuf> reads = new ArrayList<>();
    try (FrameDecoder decoder = new FrameDecoder(SpareBuffers::take)) {
      decoder.limit(FrameFormat.MAX_REQUEST_FIELD_BYTES, MAX_DATA_BYTES);
      for (int at = 0; at < bytes.length; at += readBytes) {
        ByteBuf read = Unpooled.copiedBuffer(bytes, at, Math.min(readBytes, bytes.length - at));
        reads.add(read);
        decoder.add(read);
        for (Frame frame; (frame = next(decoder, inPlace)) != null; frame.release()) {
          outcome.add(Arrays.asList(frame.type(), frame.id(), frame.size(), copyOfData(frame)));
        }
      }
    } catch (ExtentException e) {
      assertThat(e.code()).isIn(ErrorCode.BAD_FRAME, ErrorCode.BAD_CHECKSUM, ErrorCode.TOO_LARGE);
      outcome.add(e.code());
    }
    assertThat(reads).allMatch(read -> read.refCnt() == 0, "released");
    return outcome;
  }

  private static Frame next(FrameDecoder decoder, boolean inPlace) {
    if (decoder.awaitsAdmission()) {
      decoder.admit(inPlace);
    }
    return decoder.next();
  }

  private static Object copyOfData(Frame frame) {
    return Checksums.view(Checksums.copy(frame.data()));
  }
}
