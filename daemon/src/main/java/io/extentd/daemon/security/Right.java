package io.extentd.daemon.security;

import java.util.Locale;

/** What a token allows. Each right includes those before it. */
public enum Right {
  READ,
  WRITE,
  ADMIN;

  /** Returns the name as commands and files have it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
