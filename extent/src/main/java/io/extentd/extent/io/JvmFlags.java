package io.extentd.extent.io;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.List;
import java.util.stream.Stream;

/**
 * The flags that open the JDK's internals to Agrona and Chronicle Bytes. The indexes need them, and
 * the journal and chunky do not. Thread-safe.
 */
public final class JvmFlags {
  private static final List<String> MISSING = findMissing();

  private JvmFlags() {}

  private static List<String> findMissing() {
    Module base = Object.class.getModule();
    Module ours = JvmFlags.class.getModule();
    if (ours.isNamed()) {
      return List.of(); // On the module path the flags name the libraries' modules, and not ours.
    }
    Stream<String> opens =
        Stream.of(
                "java.lang", "java.lang.reflect", "java.io", "java.nio", "java.util", "sun.nio.ch")
            .filter(name -> !base.isOpen(name, ours))
            .map(name -> "--add-opens=java.base/" + name + "=ALL-UNNAMED");
    Stream<String> exports =
        Stream.of("jdk.internal.misc", "jdk.internal.ref")
            .filter(name -> !base.isExported(name, ours))
            .map(name -> "--add-exports=java.base/" + name + "=ALL-UNNAMED");
    return Stream.concat(opens, exports).toList();
  }

  static boolean areGiven() {
    return MISSING.isEmpty();
  }

  /** Throws {@code UNSUPPORTED}, naming the flags that are missing, unless all are given. */
  public static void require() {
    if (!areGiven()) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          "rockstor and the indexes need native memory; start Java with "
              + String.join(" ", MISSING));
    }
  }
}
