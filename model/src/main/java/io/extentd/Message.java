package io.extentd;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A stored message. The payload is the reader's own copy. */
public record Message(long address, long key, byte[] payload) {
  public Position position() {
    return new Position(address, key);
  }

  /** Returns the payload decoded as UTF-8. */
  public String text() {
    return new String(payload, StandardCharsets.UTF_8);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Message that
        && address == that.address
        && key == that.key
        && Arrays.equals(payload, that.payload);
  }

  @Override
  public int hashCode() {
    return Objects.hash(address, key, Arrays.hashCode(payload));
  }

  @Override
  public String toString() {
    return position() + ", " + payload.length + " bytes";
  }
}
