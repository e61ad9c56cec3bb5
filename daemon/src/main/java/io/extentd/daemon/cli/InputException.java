package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;

/** The input of {@code put} cannot be read any further. What came before it is sound. */
final class InputException extends ExtentException {
  private static final long serialVersionUID = 1L;

  InputException(ErrorCode code, String detail) {
    super(code, detail);
  }

  static InputException invalid(String detail) {
    return new InputException(ErrorCode.INVALID_ARGUMENT, detail);
  }

  /** Returns the refusal of something, such as "the line", that cannot become one message. */
  static InputException tooLarge(String what, int maxMessageBytes) {
    return new InputException(
        ErrorCode.TOO_LARGE,
        "%s is over the limit of %s for a message; split it, or raise limits.messagesize"
            .formatted(what, Wording.size(maxMessageBytes)));
  }
}
