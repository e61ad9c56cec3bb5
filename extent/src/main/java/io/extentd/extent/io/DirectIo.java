package io.extentd.extent.io;

import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes with {@code O_DIRECT}, where the JDK and the file system allow it. Thread-safe.
 *
 * <p>It never fails. What it does not write goes through the page cache, and that write or its sync
 * reports any error that is real.
 */
final class DirectIo {
  private static final Logger LOG = LoggerFactory.getLogger(DirectIo.class);
  private static final @Nullable OpenOption DIRECT = findOption();

  private DirectIo() {}

  // By name, because the option is in an optional module, and the compiler warns of any use.
  private static @Nullable OpenOption findOption() {
    try {
      return Arrays.stream(Class.forName("com.sun.nio.file.ExtendedOpenOption").getEnumConstants())
          .filter(option -> option.toString().equals("DIRECT"))
          .map(OpenOption.class::cast)
          .findAny()
          .orElse(null);
    } catch (ClassNotFoundException e) {
      return null;
    }
  }

  /** Writes aligned blocks to an existing file, and returns how many of their bytes it could. */
  static int write(Path file, ByteBuffer blocks, long offset) {
    if (DIRECT == null) {
      return 0;
    }
    // Opening costs little beside a large write, and leaves no second descriptor to account for.
    try (FileChannel channel = FileChannel.open(file, WRITE, DIRECT)) {
      return channel.write(blocks, offset);
    } catch (IOException | UnsupportedOperationException e) {
      LOG.debug("Writing {} through the page cache: {}", file, e.toString());
      return 0;
    }
  }
}
