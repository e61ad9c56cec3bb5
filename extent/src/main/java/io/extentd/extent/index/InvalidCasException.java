package io.extentd.extent.index;

/** A set-with-CAS found another CAS than it expected, and changed nothing. */
public final class InvalidCasException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  InvalidCasException(byte[] key, long expected, long actual) {
    super(
        "key %s %s, but the write requires that it %s; read it again and retry"
            .formatted(Keys.describe(key), describe(actual), describe(expected)));
  }

  private static String describe(long cas) {
    return cas == 0 ? "is absent" : "has CAS " + cas;
  }
}
