package io.extentd.daemon.faults;

import io.extentd.Ack;
import io.extentd.Position;
import io.extentd.client.Appender;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.faults.History.Item;
import io.extentd.daemon.faults.History.Put;
import io.extentd.daemon.faults.History.Span;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;

/** Puts through an appender, which makes and pipelines its own batches. */
final class BulkLoader implements Worker {
  private static final int MAX_UNDER_WAY = 500;

  private final Ledger ledger;
  private final int number;
  private final Appender appender;
  private final Queue<Long> invocations = new LinkedBlockingQueue<>(MAX_UNDER_WAY);
  private int appended;
  private long storedBefore;

  // For the appender's callback.
  private int acknowledged;

  BulkLoader(Ledger ledger, RemoteExtent extent, int number) {
    this.ledger = ledger;
    this.number = number;
    appender = extent.appender(Ack.DURABLE, positions -> positions.forEach(this::record));
  }

  private void record(Position position) {
    Item item = new Item(position.address(), position.key(), number, acknowledged++);
    ledger.record(new Put(item, 0, Span.since(invocations.remove())));
  }

  @Override
  public boolean step() {
    for (int i = 0; i < 3; i++) {
      if (invocations.size() == MAX_UNDER_WAY) {
        appender.flush();
      }
      byte[] payload = Payloads.of(number, appended++, 100);
      invocations.add(System.nanoTime());
      appender.append(payload, 0, payload.length);
    }
    long before = storedBefore;
    storedBefore = appender.stored();
    return storedBefore > before;
  }

  @Override
  public void finish() {
    appender.close();
  }
}
