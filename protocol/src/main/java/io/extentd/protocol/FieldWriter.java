package io.extentd.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ExtentId;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.format.PositionsFormat;
import io.netty.buffer.ByteBuf;
import java.nio.ByteOrder;
import java.util.UUID;

/** Appends fields to a frame. {@link FieldReader} gives their layouts. Not thread-safe. */
public final class FieldWriter {
  private final ByteBuf out;

  FieldWriter(ByteBuf out) {
    this.out = out;
  }

  public FieldWriter u8(int value) {
    out.writeByte(value);
    return this;
  }

  public FieldWriter flag(boolean value) {
    return u8(value ? 1 : 0);
  }

  public FieldWriter u16(int value) {
    out.writeShortLE(value);
    return this;
  }

  public FieldWriter u32(int value) {
    out.writeIntLE(value);
    return this;
  }

  public FieldWriter u64(long value) {
    out.writeLongLE(value);
    return this;
  }

  public FieldWriter bytes(byte[] value) {
    return section(section -> out.writeBytes(value));
  }

  public FieldWriter text(String value) {
    return bytes(value.getBytes(UTF_8));
  }

  /** Writes fields behind their length, so that more can be added to them later. */
  public FieldWriter section(Fields fields) {
    int start = u16(0).out.writerIndex();
    fields.write(this);
    int length = out.writerIndex() - start;
    if (length > 0xFFFF) {
      throw new IllegalArgumentException("a field of " + length + " bytes is too long");
    }
    out.setShortLE(start - Short.BYTES, length);
    return this;
  }

  public FieldWriter uuid(UUID uuid) {
    out.writeLong(uuid.getMostSignificantBits()).writeLong(uuid.getLeastSignificantBits());
    return this;
  }

  public FieldWriter extentId(ExtentId id) {
    return uuid(id.uuid()).text(id.name().orElse(""));
  }

  public FieldWriter position(Position position) {
    return u64(position.address()).u64(position.key());
  }

  public FieldWriter positions(Positions positions) {
    int bytes = PositionsFormat.bytes(positions);
    int at = out.ensureWritable(bytes).writerIndex();
    PositionsFormat.write(positions, out.nioBuffer(at, bytes).order(ByteOrder.LITTLE_ENDIAN));
    out.writerIndex(at + bytes);
    return this;
  }

  public FieldWriter tag(RequestTag tag) {
    return u64(tag.producer()).u64(tag.sequence()).u64(tag.answeredBelow()).u64(tag.follows());
  }

  public FieldWriter retention(Retention retention) {
    u64(retention.maxAge().toMillis()).u64(retention.maxBytes());
    return flag(retention.untilConsumed());
  }
}
