package io.extentd.bench.soak;

import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Extents;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Pause;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;

/**
 * Extents and connections that come and go. Each visit connects, creates and fills an extent, reads
 * back and deletes the oldest, and leaves with its handles and subscriptions open. Not thread-safe.
 */
final class Churn implements Load {
  private static final String PREFIX = "passing-";
  private static final List<Shape> SHAPES = List.of(Shape.values());
  private static final int VISIT_STEPS = 3;
  private static final int EXTENTS = 48;

  private final Connector connector;
  private final SplittableRandom random;
  private final Queue<Account> living = new ArrayDeque<>();
  private long steps;

  Churn(Connector connector, SplittableRandom random) {
    this.connector = connector;
    this.random = random;
  }

  @Override
  public void step(long deadlineNanos) {
    if (steps++ % VISIT_STEPS == 0) {
      try (ExtentClient client = connector.connect()) {
        checkList(client);
        create(client);
        if (living.size() > EXTENTS) {
          deleteOldest(client);
        }
      }
    }
    Pause.until(deadlineNanos);
  }

  private void create(ExtentClient client) {
    Shape shape = SHAPES.get((int) (steps / VISIT_STEPS % SHAPES.size()));
    Account account = new Account(PREFIX + steps, shape, random, connector.totals());
    RemoteExtent extent = client.open(account.id, shape.options());
    connector.totals().extents.increment();
    extent.watch();
    extent.consume("visitor", StreamStart.FIRST);
    account.put(extent);
    if (random.nextBoolean()) {
      extent.seal();
    }
    living.add(account);
  }

  private void deleteOldest(ExtentClient client) {
    Account account = living.remove();
    RemoteExtent extent = client.open(account.id, OpenOptions.existing());
    account.audit(extent, Position.MIN_ADDRESS, Position.EOX);
    extent.delete();
  }

  private void checkList(ExtentClient client) {
    Set<ExtentId> listed =
        client.list(null, Extents.MAX_LIST_LIMIT).stream()
            .map(ExtentInfo::id)
            .filter(id -> id.name().orElse("").startsWith(PREFIX))
            .collect(Collectors.toSet());
    Set<ExtentId> expected = living.stream().map(account -> account.id).collect(Collectors.toSet());
    if (!listed.equals(expected)) {
      throw new RunFailedException("the daemon lists " + listed + ", and should list " + expected);
    }
  }

  @Override
  public void finish() {
    try (ExtentClient client = connector.connect()) {
      while (!living.isEmpty()) {
        deleteOldest(client);
      }
      checkList(client);
    }
  }

  @Override
  public void close() {}
}
