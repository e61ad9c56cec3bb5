package io.extentd;

import java.util.Locale;

/** The rule for an extent's keys, fixed when it is created. */
public enum KeyPattern {
  /** Each key is above every key ever put. The store assigns one to a put that has none. */
  INCREASING(1, Engine.CHUNKY),
  /** Keys come in any order and are unique. */
  RANDOM(2, Engine.ROCKSTOR),
  /** The store assigns each key from the message's due time. */
  TIMER(3, Engine.ROCKSTOR);

  private final int code;
  private final Engine defaultEngine;

  KeyPattern(int code, Engine defaultEngine) {
    this.code = code;
    this.defaultEngine = defaultEngine;
  }

  /** Returns the number that stands for this pattern on the wire and on disk. */
  public int code() {
    return code;
  }

  /** Reverses {@link #code}; an unknown one is an {@link IllegalArgumentException}. */
  public static KeyPattern ofCode(int code) {
    for (KeyPattern pattern : values()) {
      if (pattern.code == code) {
        return pattern;
      }
    }
    throw new IllegalArgumentException("unknown key pattern " + code);
  }

  public Engine defaultEngine() {
    return defaultEngine;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
