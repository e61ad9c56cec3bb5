package io.extentd.extent.commit;

import io.extentd.Ack;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A caller's wish, on its way to the commit thread.
 *
 * @param local whether it concerns this store alone, so that a follower too can carry it out
 */
record Request<T extends @Nullable Object>(
    Decision<T> decision, Ack ack, boolean local, CompletableFuture<T> result) {

  /** Checks a request against the store's state, and logs the commands that carry it out. */
  interface Decision<T extends @Nullable Object> {
    /**
     * Refuses by throwing, before it has logged anything.
     *
     * @return what gives the result, once the request is acknowledged
     */
    Supplier<T> decide(Round round) throws IOException;
  }
}
