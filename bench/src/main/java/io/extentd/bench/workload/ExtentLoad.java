package io.extentd.bench.workload;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Many extents, all open at once, with a message in each. One in four holds timers, and each of the
 * others has a file. Not thread-safe.
 */
final class ExtentLoad {
  private static final int IN_FLIGHT = 1000;

  private final List<RemoteExtent> extents = new ArrayList<>();
  private final Payloads payloads = new Payloads(100);
  private final int count;

  /** Opens the extents, and creates those that are missing. */
  ExtentLoad(ExtentClient client, String name, long count) {
    this.count = Math.toIntExact(count);
    extents.addAll(
        forEach(
            i -> {
              KeyPattern pattern = i % 4 == 3 ? KeyPattern.TIMER : KeyPattern.INCREASING;
              return client.openAsync(ExtentId.named(name + "-" + i), OpenOptions.of(pattern));
            }));
  }

  void put() {
    forEach(i -> extents.get(i).putAsync(payloads.get(i).clone()));
  }

  /** Fails the run unless each extent holds its own message and no other. */
  void readBack() {
    List<Page> pages = forEach(i -> extents.get(i).getManyAsync(0, 2, Position.EOX, 1 << 10));
    for (int i = 0; i < count; i++) {
      Page page = pages.get(i);
      if (page.count() != 1 || !Arrays.equals(page.messages().get(0).payload(), payloads.get(i))) {
        throw new RunFailedException(extents.get(i).id() + " does not hold what was put");
      }
    }
  }

  void delete() {
    forEach(i -> extents.get(i).deleteAsync().thenApply(done -> true));
  }

  private <T> List<T> forEach(IntFunction<CompletableFuture<T>> request) {
    List<T> results = new ArrayList<>();
    for (int from = 0; from < count; from += IN_FLIGHT) {
      IntStream.range(from, Math.min(from + IN_FLIGHT, count))
          .mapToObj(request)
          .toList()
          .forEach(answer -> results.add(answer.join()));
    }
    return results;
  }
}
