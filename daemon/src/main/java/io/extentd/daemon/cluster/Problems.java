package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Failures;
import java.io.IOException;

/** Puts into words what went wrong, beneath the layers that futures and Ratis wrap it in. */
final class Problems {
  private Problems() {}

  /** Returns the outermost named error, or else names the innermost cause. */
  static ExtentException named(Throwable failure) {
    Throwable innermost = failure;
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof ExtentException named) {
        return named;
      }
      innermost = cause;
    }
    return innermost instanceof IOException io
        ? Failures.of(io)
        : new ExtentException(ErrorCode.INTERNAL, innermost.toString(), failure);
  }

  static String describe(Throwable failure) {
    return named(failure).detail();
  }
}
