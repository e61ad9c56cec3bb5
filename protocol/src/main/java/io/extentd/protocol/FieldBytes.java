package io.extentd.protocol;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;

/** Fields outside a frame, for a cluster's own calls and records. */
public final class FieldBytes {
  private FieldBytes() {}

  public static byte[] of(Fields fields) {
    return of(fields, ByteBuffer.allocate(0));
  }

  /** Returns the bytes of fields, followed by data. */
  public static byte[] of(Fields fields, ByteBuffer data) {
    ByteBuf out = Unpooled.buffer(256 + data.remaining());
    fields.write(new FieldWriter(out));
    return ByteBufUtil.getBytes(out.writeBytes(data.duplicate()));
  }

  /** Returns a reader that moves the buffer's position on. */
  public static FieldReader reader(ByteBuffer bytes) {
    return new FieldReader(bytes);
  }
}
