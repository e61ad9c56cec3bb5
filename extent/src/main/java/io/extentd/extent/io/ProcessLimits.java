package io.extentd.extent.io;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What the kernel allows this process. Read from procfs, since JMX is slow to start. */
public final class ProcessLimits {
  private static final Pattern OPEN_FILES = Pattern.compile("Max open files +(\\d{1,18}) ");
  private static final long USUAL_OPEN_FILES = 1024;

  private ProcessLimits() {}

  /** Returns how many descriptors may be open at once, or the usual limit if that is unknown. */
  public static long openFiles() {
    try {
      Matcher limit = OPEN_FILES.matcher(Files.readString(Path.of("/proc/self/limits")));
      return limit.find() ? Long.parseLong(limit.group(1)) : USUAL_OPEN_FILES;
    } catch (IOException e) {
      return USUAL_OPEN_FILES;
    }
  }
}
