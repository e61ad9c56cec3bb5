package io.extentd.extent.chunky;

import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Names a chunk: its extent's serial number and the address of its first message. */
public record ChunkId(long serial, long firstAddress) {
  private static final Pattern NAME = Pattern.compile("[0-9a-f]{12}-[0-9a-f]{16}\\.(chunk|index)");

  String chunkName() {
    return stem() + ".chunk";
  }

  String indexName() {
    return stem() + ".index";
  }

  private String stem() {
    return HexFormat.of().toHexDigits(serial, 12) + "-" + HexFormat.of().toHexDigits(firstAddress);
  }

  /** Returns the chunk that a file belongs to, or null if the name is not one of ours. */
  public static @Nullable ChunkId parse(String name) {
    if (!NAME.matcher(name).matches()) {
      return null;
    }
    return new ChunkId(
        HexFormat.fromHexDigitsToLong(name, 0, 12), HexFormat.fromHexDigitsToLong(name, 13, 29));
  }
}
