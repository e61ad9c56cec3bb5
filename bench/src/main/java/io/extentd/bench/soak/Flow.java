package io.extentd.bench.soak;

import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.bench.host.Pause;
import io.extentd.bench.soak.Shape.Removal;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An extent that lasts the whole soak, through which messages flow: each is put, delivered, left
 * for long enough to meet a few kills, read back, and removed. Not thread-safe.
 */
final class Flow implements Load {
  private static final Duration HOLD = Duration.ofSeconds(15);
  private static final Duration DELIVERY_PATIENCE = Duration.ofSeconds(60);
  private static final int AUDIT_STEPS = 10;
  private static final int READER_STEPS = 70;

  private final Account account;
  private final Ledger ledger;
  private final Connector connector;
  private final ExtentClient client;
  private final RemoteExtent extent;

  /** Holds back a retention that waits for consumers. It never polls, as if it had stalled. */
  private final @Nullable NamedConsumer auditor;

  private @Nullable Reader reader;
  private long steps;
  private long firstAddress;

  Flow(Account account, Connector connector) {
    this.account = account;
    this.ledger = account.ledger;
    this.connector = connector;
    Shape shape = account.shape;
    client = connector.connect();
    extent = client.open(account.id, shape.options());
    connector.totals().extents.increment();
    extent.retain(shape.removal.retention);
    auditor =
        shape.removal == Removal.CONSUMED ? extent.consume("auditor", StreamStart.FIRST) : null;
    reader = shape.streamed ? new Reader(account, connector) : null;
  }

  @Override
  public void step(long deadlineNanos) {
    account.put(extent);
    if (account.shape.pattern != KeyPattern.INCREASING) {
      account.cancelOne(extent);
    }
    if (++steps % AUDIT_STEPS == 0) {
      checkFloor();
      auditAndRemoveOld();
      commit();
    }
    if (reader != null) {
      reader.readUntil(deadlineNanos);
    }
    Pause.until(deadlineNanos);
  }

  private void commit() {
    if (reader != null) {
      reader.commit();
      if (steps % READER_STEPS == 0) {
        reader.close();
        reader = new Reader(account, connector);
      }
    }
  }

  private void checkFloor() {
    Position first = extent.seekFirst();
    if (first.exists()) {
      if (first.address() < firstAddress) {
        throw ledger.fault(first + " came back after its removal");
      }
      firstAddress = first.address();
    }
  }

  private void auditAndRemoveOld() {
    List<Receipt> old = ledger.before(System.currentTimeMillis() - HOLD.toMillis());
    if (old.isEmpty()) {
      return;
    }
    long end = old.get(old.size() - 1).address() + 1;
    awaitDeliveryBelow(end);
    account.audit(extent, ledger.auditedEnd(), end);
    if (auditor != null) {
      auditor.commit(end);
    } else if (account.shape.removal == Removal.PURGE) {
      extent.purge(end - 1);
      firstAddress = end;
    }
  }

  private void awaitDeliveryBelow(long end) {
    long deadline = System.nanoTime() + DELIVERY_PATIENCE.toNanos();
    while (reader != null && ledger.deliveredEnd() < end) {
      if (System.nanoTime() - deadline > 0) {
        throw ledger.fault("the consumer gets nothing from address " + ledger.deliveredEnd());
      }
      reader.readUntil(System.nanoTime() + Duration.ofMillis(10).toNanos());
    }
  }

  @Override
  public void finish() {
    List<Receipt> left = ledger.before(Long.MAX_VALUE);
    if (!left.isEmpty()) {
      awaitDeliveryBelow(left.get(left.size() - 1).address() + 1);
    }
    checkFloor();
    account.audit(extent, ledger.auditedEnd(), Position.EOX);
  }

  @Override
  public void close() {
    if (reader != null) {
      reader.close();
    }
    client.close();
  }
}
