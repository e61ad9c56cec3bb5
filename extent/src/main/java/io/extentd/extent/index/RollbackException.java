package io.extentd.extent.index;

/** A transaction lost a race with another writer, and changed nothing. Run it again. */
public final class RollbackException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  RollbackException(long transactionId, byte[] key) {
    super(
        "transaction %d was rolled back, because key %s changed after it began; run it again"
            .formatted(transactionId, Keys.describe(key)));
  }
}
