package io.extentd;

import io.extentd.format.Names;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An extent's UUID, with the name that it was made from if that is known. Ids are equal and ordered
 * by their UUIDs, as unsigned numbers. Immutable.
 */
public final class ExtentId implements Comparable<ExtentId> {
  /** The namespace in which a name maps to its version 5 UUID (RFC 9562). */
  public static final UUID NAMESPACE = UUID.fromString("6b1f0d52-93c4-4e0b-8a57-e87e47d0a1c3");

  private static final Pattern UUID_TEXT =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  private final UUID uuid;
  private final @Nullable String name;

  private ExtentId(UUID uuid, @Nullable String name) {
    this.uuid = uuid;
    this.name = name;
  }

  public static ExtentId of(UUID uuid) {
    return new ExtentId(uuid, null);
  }

  /** Returns the id for a UUID in its 36-character form, or else for a name. */
  public static ExtentId of(String nameOrUuid) {
    return UUID_TEXT.matcher(nameOrUuid).matches()
        ? of(UUID.fromString(nameOrUuid))
        : named(nameOrUuid);
  }

  /** Returns the id for a name of 1 to 255 bytes of UTF-8. */
  public static ExtentId named(String name) {
    MessageDigest sha1;
    try {
      sha1 = MessageDigest.getInstance("SHA-1");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-1", e);
    }
    ByteBuffer namespace = ByteBuffer.allocate(2 * Long.BYTES);
    namespace.putLong(NAMESPACE.getMostSignificantBits());
    sha1.update(namespace.putLong(NAMESPACE.getLeastSignificantBits()).flip());
    ByteBuffer hash = ByteBuffer.wrap(sha1.digest(Names.encode(name, "an extent")));
    long withVersion = (hash.getLong() & ~0xF000L) | 0x5000L;
    long withVariant = (hash.getLong() & (-1L >>> 2)) | Long.MIN_VALUE;
    return new ExtentId(new UUID(withVersion, withVariant), name);
  }

  public UUID uuid() {
    return uuid;
  }

  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  @Override
  public int compareTo(ExtentId other) {
    UUID that = other.uuid;
    int high = Long.compareUnsigned(uuid.getMostSignificantBits(), that.getMostSignificantBits());
    return high != 0
        ? high
        : Long.compareUnsigned(uuid.getLeastSignificantBits(), that.getLeastSignificantBits());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ExtentId that && uuid.equals(that.uuid);
  }

  @Override
  public int hashCode() {
    return uuid.hashCode();
  }

  /** Returns the name in quotes, or else the UUID. */
  @Override
  public String toString() {
    return name != null ? '"' + name + '"' : uuid.toString();
  }
}
