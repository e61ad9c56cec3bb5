package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.ExtentStore;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Who holds each consumer's name. A commit is handed to the store under the same lock as a
 * takeover, so none of an earlier holder can come after one of the next. Thread-safe.
 */
final class Holders {
  private record Name(long serial, String consumer) {}

  private final Map<Name, Hold> holds = new HashMap<>();

  /**
   * Takes a name, and tells its holder.
   *
   * @param resuming whether the taker had the name before a reconnect, and so yields to a holder
   * @param revoked is called from any thread if the name is lost, and must not block
   */
  synchronized Hold take(
      ExtentStore extent, String consumer, boolean resuming, Consumer<ExtentException> revoked) {
    Name name = new Name(extent.serial(), consumer);
    Hold previous = holds.get(name);
    Hold hold = new Hold(name, extent, revoked);
    if (previous != null) {
      if (resuming && previous.loss == null) {
        throw takenOver(consumer);
      }
      previous.revoke(takenOver(consumer));
      hold.lastCommit = previous.lastCommit;
    }
    holds.put(name, hold);
    return hold;
  }

  /** Forgets a consumer, whose holder would otherwise bring it back with its next commit. */
  synchronized CompletableFuture<?> remove(ExtentStore extent, String consumer) {
    Hold hold = holds.remove(new Name(extent.serial(), consumer));
    if (hold != null) {
      hold.revoke(removed(consumer));
    }
    return extent.removeConsumerAsync(consumer);
  }

  static ExtentException removed(String consumer) {
    return new ExtentException(
        ErrorCode.NOT_FOUND,
        "consumer \"%s\" was removed; subscribe again to start it afresh".formatted(consumer));
  }

  private static ExtentException takenOver(String consumer) {
    return new ExtentException(
        ErrorCode.TAKEN_OVER,
        "another subscriber took over as consumer \"%s\"; give each its own name"
            .formatted(consumer));
  }

  /** One subscriber's hold on a name. */
  final class Hold {
    private final Name name;
    private final ExtentStore extent;
    private final Consumer<ExtentException> revoked;
    private CompletableFuture<?> lastCommit = CompletableFuture.completedFuture(null);
    private @Nullable ExtentException loss;

    private Hold(Name name, ExtentStore extent, Consumer<ExtentException> revoked) {
      this.name = name;
      this.extent = extent;
      this.revoked = revoked;
    }

    /** Completes once the commits so far, of earlier holders too, have ended either way. */
    CompletableFuture<?> earlierCommits() {
      synchronized (Holders.this) {
        return lastCommit.handle((result, failure) -> true);
      }
    }

    CompletableFuture<?> commit(long nextAddress) {
      synchronized (Holders.this) {
        if (loss != null) {
          return CompletableFuture.failedFuture(loss);
        }
        lastCommit = extent.commitAsync(name.consumer(), nextAddress);
        return lastCommit;
      }
    }

    /** Gives up the name. The entry stays until its commits have ended, for the next to wait on. */
    void release() {
      synchronized (Holders.this) {
        loss = loss != null ? loss : new ExtentException(ErrorCode.CLOSED, "the stream is closed");
      }
      earlierCommits()
          .thenRun(
              () -> {
                synchronized (Holders.this) {
                  holds.remove(name, this);
                }
              });
    }

    private void revoke(ExtentException reason) {
      if (loss == null) {
        loss = reason;
        revoked.accept(reason);
      }
    }
  }
}
