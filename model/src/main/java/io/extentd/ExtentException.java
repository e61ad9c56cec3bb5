package io.extentd;

import java.util.OptionalInt;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A named error. Its message reads {@code CODE: what happened; what to do}. */
public class ExtentException extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int NO_MESSAGE = -1;

  private final ErrorCode code;
  private final String detail;
  private final int messageIndex;

  public ExtentException(ErrorCode code, String detail) {
    this(code, detail, NO_MESSAGE, null);
  }

  public ExtentException(ErrorCode code, String detail, @Nullable Throwable cause) {
    this(code, detail, NO_MESSAGE, cause);
  }

  private ExtentException(
      ErrorCode code, String detail, int messageIndex, @Nullable Throwable cause) {
    super(code + ": " + detail, cause);
    this.code = code;
    this.detail = detail;
    this.messageIndex = messageIndex;
  }

  /** Returns the refusal of a batch because of one of its messages. */
  public static ExtentException forMessage(ErrorCode code, int messageIndex, String detail) {
    return new ExtentException(code, detail, messageIndex, null);
  }

  /** Waits for a result. A failure is thrown as an {@code ExtentException} from this thread. */
  public static <T extends @Nullable Object> T await(Future<T> result) {
    try {
      return result.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ExtentException(ErrorCode.INTERRUPTED, "the wait for a result was interrupted", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof ExtentException named) {
        throw new ExtentException(named.code, named.detail, named.messageIndex, named);
      }
      throw new ExtentException(ErrorCode.INTERNAL, String.valueOf(e.getCause()), e);
    }
  }

  public ErrorCode code() {
    return code;
  }

  /** Returns the message without the code. */
  public String detail() {
    return detail;
  }

  /** Returns which message of a refused batch is at fault, counting from 0, if one is. */
  public OptionalInt messageIndex() {
    return messageIndex == NO_MESSAGE ? OptionalInt.empty() : OptionalInt.of(messageIndex);
  }
}
