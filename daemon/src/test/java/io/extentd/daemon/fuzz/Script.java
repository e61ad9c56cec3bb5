package io.extentd.daemon.fuzz;

import io.extentd.daemon.server.Peer;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * Frames in a form in which any bytes are well framed, so that mutations reach what lies behind the
 * decoder: {@code | type (1) | field bytes (1) | data bytes (1) | fields | data |}.
 */
final class Script {
  private static final int MAX_STEPS = 16;
  private static final int CRC_OFFSET = 20;

  /** One frame, which is yet to get its id. */
  record Step(byte type, byte[] fields, byte[] data) {
    boolean is(FrameType other) {
      return Byte.toUnsignedInt(type) == other.code();
    }

    byte[] encode(long id) {
      ByteBuffer frame =
          Checksums.view(new byte[FrameFormat.HEADER_BYTES + fields.length + data.length]);
      frame.put((byte) 'x').put((byte) 'd').put(type).put((byte) 0);
      frame.putInt(fields.length).putInt(data.length).putLong(id);
      CRC32C crc = new CRC32C();
      crc.update(frame.array(), 0, CRC_OFFSET);
      crc.update(fields);
      return frame.putInt((int) crc.getValue()).put(fields).put(data).array();
    }
  }

  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

  Script add(FrameType type, Fields fields) {
    return add(type, fields, ByteBuffer.allocate(0));
  }

  Script add(FrameType type, Fields fields, ByteBuffer data) {
    byte[] frame = Peer.frame(type, 0, fields, data);
    int bodyBytes = frame.length - FrameFormat.HEADER_BYTES;
    bytes.write(type.code());
    bytes.write(bodyBytes - data.remaining());
    bytes.write(data.remaining());
    bytes.write(frame, FrameFormat.HEADER_BYTES, bodyBytes);
    return this;
  }

  byte[] bytes() {
    return bytes.toByteArray();
  }

  static List<Step> read(ByteBuffer in) {
    List<Step> steps = new ArrayList<>();
    while (in.remaining() >= 3 && steps.size() < MAX_STEPS) {
      byte type = in.get();
      int fieldBytes = Byte.toUnsignedInt(in.get());
      int dataBytes = Byte.toUnsignedInt(in.get());
      steps.add(new Step(type, take(in, fieldBytes), new Checksums(take(in, dataBytes)).batches()));
    }
    return steps;
  }

  private static byte[] take(ByteBuffer in, int most) {
    int start = in.position();
    in.position(Math.min(in.limit(), start + most));
    return Arrays.copyOfRange(in.array(), start, in.position());
  }
}
