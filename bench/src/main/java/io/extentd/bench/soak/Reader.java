package io.extentd.bench.soak;

import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.StreamEvent;
import java.time.Duration;

/**
 * A named consumer on a connection of its own. It commits as it leaves, so its successor must get
 * exactly the next message. Not thread-safe.
 */
final class Reader implements AutoCloseable {
  private static final String NAME = "reader";

  private final Ledger ledger;
  private final Totals totals;
  private final ExtentClient client;
  private final RemoteExtent extent;
  private final NamedConsumer consumer;
  private long committed;

  Reader(Account account, Connector connector) {
    ledger = account.ledger;
    totals = connector.totals();
    committed = ledger.deliveredEnd();
    client = connector.connect();
    extent = client.open(account.id, OpenOptions.existing());
    consumer = extent.consume(NAME, StreamStart.FIRST);
  }

  /** Takes what has come, and what comes until a deadline. */
  void readUntil(long deadlineNanos) {
    while (true) {
      StreamEvent event =
          consumer.poll(Duration.ofNanos(Math.max(0, deadlineNanos - System.nanoTime())));
      long nowMillis = System.currentTimeMillis();
      if (event instanceof StreamEvent.Idle) {
        return;
      }
      if (!(event instanceof StreamEvent.Messages messages)) {
        throw ledger.fault("the consumer got " + event);
      }
      for (Message message : messages.page().messages()) {
        ledger.delivered(message, nowMillis);
      }
      totals.deliveries.add(messages.page().count());
    }
  }

  /** Checks that the last commit still stands, and makes another. */
  void commit() {
    Long stored = extent.consumers().get(NAME);
    if (stored == null || stored != committed) {
      throw ledger.fault("the consumer committed " + committed + ", and stands at " + stored);
    }
    committed = ledger.deliveredEnd();
    consumer.commit(committed);
  }

  @Override
  public void close() {
    client.close();
  }
}
