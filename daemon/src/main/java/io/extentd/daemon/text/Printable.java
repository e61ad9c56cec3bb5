package io.extentd.daemon.text;

import io.extentd.ExtentId;

/** Keeps the names that clients choose from being more than text. Thread-safe. */
public final class Printable {
  private Printable() {}

  /** Escapes the characters that could break a line, reorder it or command the terminal. */
  public static String of(String text) {
    StringBuilder safe = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean layout = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
      if (Character.isISOControl(c) || layout) {
        safe.append("\\u%04x".formatted((int) c));
      } else {
        safe.append(c);
      }
    }
    return safe.toString();
  }

  /** Returns what people know an extent by: its name as it is, or else its UUID. */
  public static String label(ExtentId id) {
    return id.name().orElseGet(() -> id.uuid().toString());
  }
}
