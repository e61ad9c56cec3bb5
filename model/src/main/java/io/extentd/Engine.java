package io.extentd;

import java.util.Locale;

/** How an extent is stored, fixed when it is created. */
public enum Engine {
  /** Append-only files, for increasing keys. Addresses are 0, 1, 2 and so on. */
  CHUNKY(1),
  /** A sorted index, for any key pattern. A message's address is its key. */
  ROCKSTOR(2);

  private final int code;

  Engine(int code) {
    this.code = code;
  }

  /** Returns the number that stands for this engine on the wire and on disk. */
  public int code() {
    return code;
  }

  /** Reverses {@link #code}; an unknown one is an {@link IllegalArgumentException}. */
  public static Engine ofCode(int code) {
    for (Engine engine : values()) {
      if (engine.code == code) {
        return engine;
      }
    }
    throw new IllegalArgumentException("unknown engine " + code);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
