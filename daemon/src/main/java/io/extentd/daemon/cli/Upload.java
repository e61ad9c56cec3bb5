package io.extentd.daemon.cli;

import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.client.Appender;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sends messages as they are read. Whether the reader or the store finds a bad one, all before it
 * are stored, none after, and the error names its line. Not thread-safe.
 */
final class Upload {
  /** Failures that leave open what became of the messages under way. */
  private static final Set<ErrorCode> IN_DOUBT =
      EnumSet.of(
          ErrorCode.TIMEOUT, ErrorCode.PRODUCER_EXPIRED, ErrorCode.INTERRUPTED, ErrorCode.IO_ERROR);

  private final MessageReader reader;
  private final Appender appender;
  private final @Nullable Due defaultDue;
  private final LineNumbers lines = new LineNumbers();
  private long sent;

  Upload(MessageReader reader, Appender appender, @Nullable Due defaultDue) {
    this.reader = reader;
    this.appender = appender;
    this.defaultDue = defaultDue;
  }

  /**
   * Returns once the rest of the input is stored.
   *
   * @param atMessage whether the reader is at a message already
   */
  void run(boolean atMessage) {
    InputException badInput;
    try {
      badInput = sendAll(atMessage);
      appender.flush();
    } catch (ExtentException refusal) {
      long stored = appender.stored();
      throw explain(refusal, lines.lineOf(stored), stored);
    }
    if (badInput != null) {
      throw explain(badInput, reader.line(), sent);
    }
  }

  /** Returns why the input broke off, if it did. The store may yet refuse an earlier line. */
  private @Nullable InputException sendAll(boolean atMessage) {
    try {
      for (boolean more = atMessage || reader.next(); more; more = reader.next()) {
        send();
      }
      return null;
    } catch (InputException e) {
      return e;
    }
  }

  private void send() {
    Long key = reader.key;
    Due due = reader.due != null ? reader.due : defaultDue;
    if (key != null && due != null) {
      throw InputException.invalid("a timer's key is the store's to assign; leave out \"key\"");
    }
    if (lines.isFull()) {
      appender.flush();
      lines.clear();
    }
    if (reader.line() > 0) {
      lines.add(sent, reader.line());
    }
    if (key != null) {
      appender.append(key, reader.bytes, reader.offset, reader.length);
    } else if (due != null) {
      appender.append(due, reader.bytes, reader.offset, reader.length);
    } else {
      appender.append(reader.bytes, reader.offset, reader.length);
    }
    sent++;
  }

  /** Adds the line, unless it is 0, and how far the put got. */
  static ExtentException explain(ExtentException failure, long line, long stored) {
    boolean inDoubt = !(failure instanceof InputException) && IN_DOUBT.contains(failure.code());
    String detail = failure.detail();
    if (line > 0) {
      detail =
          "line %d: %s; %s %s stored before it%s"
              .formatted(
                  line,
                  detail,
                  Wording.messages(stored),
                  stored == 1 ? "was" : "were",
                  inDoubt ? ", and it and later ones may be stored too" : "");
    }
    return new ExtentException(failure.code(), detail, failure);
  }
}
