package io.extentd.daemon.cli;

import java.io.FileDescriptor;
import java.io.IOException;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Method;

/** Recognizes that the reader of the output has gone, as {@code head} does. Thread-safe. */
final class ClosedPipe {
  private ClosedPipe() {}

  /** Returns whether a write failed for that reason. The JDK tells only by the message. */
  static boolean caused(IOException failure) {
    return String.valueOf(failure.getMessage()).contains("Broken pipe");
  }

  /**
   * Returns whether standard output is such a pipe, without writing to it. Otherwise {@code tail |
   * head} would last until the next message, which may never come.
   */
  static boolean isStandardOutput() {
    try {
      // poll(2), asked for no events, reports only errors and hang-ups. No public API reaches it.
      Method poll =
          Class.forName("sun.nio.ch.Net")
              .getDeclaredMethod("poll", FileDescriptor.class, int.class, long.class);
      poll.setAccessible(true);
      int events = (int) poll.invoke(null, FileDescriptor.out, 0, 0L);
      int errorOrHangUp = 0x08 | 0x10;
      return (events & errorOrHangUp) != 0;
    } catch (ReflectiveOperationException | InaccessibleObjectException e) {
      return false;
    }
  }
}
