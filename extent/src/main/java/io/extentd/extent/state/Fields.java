package io.extentd.extent.state;

import io.extentd.ExtentId;
import io.extentd.Retention;
import io.extentd.format.Names;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.UUID;

/**
 * The fields that commands and checkpoints share.
 *
 * <pre>
 * name:       | length (1) | UTF-8 |
 * id:         | name |, or if its length is 0: | 0 | UUID's high half | low half |
 * retention:  | max age millis | max bytes | until consumed (1) |
 * </pre>
 */
final class Fields {
  /** Room for any one of these fields and the numbers around it. */
  static final int ROOM_BYTES = Names.MAX_BYTES + 128;

  private Fields() {}

  static ByteBuffer putName(ByteBuffer out, String name) {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    return out.put((byte) bytes.length).put(bytes);
  }

  static String name(ByteBuffer in) {
    byte[] bytes = new byte[Byte.toUnsignedInt(in.get())];
    in.get(bytes);
    return new String(bytes, StandardCharsets.UTF_8);
  }

  static ByteBuffer putId(ByteBuffer out, ExtentId id) {
    putName(out, id.name().orElse(""));
    if (id.name().isEmpty()) {
      out.putLong(id.uuid().getMostSignificantBits()).putLong(id.uuid().getLeastSignificantBits());
    }
    return out;
  }

  static ExtentId id(ByteBuffer in) {
    String name = name(in);
    return name.isEmpty()
        ? ExtentId.of(new UUID(in.getLong(), in.getLong()))
        : ExtentId.named(name);
  }

  static ByteBuffer putRetention(ByteBuffer out, Retention retention) {
    out.putLong(retention.maxAge().toMillis()).putLong(retention.maxBytes());
    return putFlag(out, retention.untilConsumed());
  }

  static Retention retention(ByteBuffer in) {
    Retention retention = new Retention(Duration.ofMillis(in.getLong()), in.getLong(), flag(in));
    return retention.equals(Retention.KEEP_ALL) ? Retention.KEEP_ALL : retention;
  }

  static ByteBuffer putFlag(ByteBuffer out, boolean flag) {
    return out.put((byte) (flag ? 1 : 0));
  }

  static boolean flag(ByteBuffer in) {
    return in.get() != 0;
  }
}
