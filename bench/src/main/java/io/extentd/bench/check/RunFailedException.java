package io.extentd.bench.check;

/** A run that gives no figure: a system would not start, failed, or gave back something wrong. */
public final class RunFailedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public RunFailedException(String message) {
    super(message);
  }

  public RunFailedException(String message, Throwable cause) {
    super(message, cause);
  }
}
