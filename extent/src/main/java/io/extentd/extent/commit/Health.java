package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Whether the store may still write. After a failed sync the kernel may have dropped the dirty
 * pages, so nothing but a restart, which replays the journal, is safe. Thread-safe.
 */
final class Health {
  private static final Logger LOG = LoggerFactory.getLogger(Health.class);

  private final CompletableFuture<ExtentException> failure = new CompletableFuture<>();

  /** Stops all writing for good, and returns the error that changes get from now on. */
  ExtentException fail(Throwable cause) {
    ErrorCode code =
        cause instanceof IOException || cause instanceof ExtentException
            ? ErrorCode.IO_ERROR
            : ErrorCode.INTERNAL;
    String detail = "the store has stopped writing after " + cause + "; mend that and restart it";
    if (failure.complete(new ExtentException(code, detail, cause))) {
      LOG.error("The store has stopped writing", cause);
    }
    return failure.join();
  }

  boolean isFailed() {
    return failure.isDone();
  }

  void check() {
    if (isFailed()) {
      throw failure.join();
    }
  }

  CompletableFuture<ExtentException> failure() {
    // Not on the thread that failed: closing the store, the natural response, waits for that one.
    return failure.isDone() ? failure.copy() : failure.thenApplyAsync(error -> error);
  }
}
