package io.extentd.daemon.service;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/**
 * Knows whether standard error leads to systemd's journal, which takes a priority for each line.
 */
public final class SystemJournal {
  private SystemJournal() {}

  /** Compares the stream with the one that systemd names, since a child inherits the variable. */
  public static boolean takesStandardError(Map<String, String> environment) {
    String named = environment.get("JOURNAL_STREAM");
    if (named == null) {
      return false;
    }
    try {
      Map<String, Object> stream = Files.readAttributes(Path.of("/proc/self/fd/2"), "unix:dev,ino");
      return named.equals(stream.get("dev") + ":" + stream.get("ino"));
    } catch (IOException e) {
      return false;
    }
  }
}
