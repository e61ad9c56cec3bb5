package io.extentd.daemon.cli;

/** The arguments make no sense, whatever the daemon holds. The exit status is 2. */
final class UsageException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  UsageException(String problem) {
    super(problem);
  }
}
