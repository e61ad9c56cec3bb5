package io.extentd.daemon.faults;

import io.extentd.Message;
import io.extentd.StreamStart;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import io.extentd.daemon.faults.History.Delivered;
import io.extentd.daemon.faults.History.Event;
import io.extentd.daemon.faults.History.Mark;
import io.extentd.daemon.faults.History.Overtaken;
import io.extentd.daemon.faults.History.Purge;
import io.extentd.daemon.faults.History.Span;
import java.time.Duration;
import java.util.Queue;

/**
 * Follows an extent from its start. As a named consumer it commits each page, and now and then
 * hands over to a new holder, so that a position that is not kept shows as a gap or a repeat.
 */
final class Subscriber implements Worker {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final int PAGES_PER_HOLDER = 10;

  private final Ledger ledger;
  private final RemoteExtent extent;
  private final Queue<Event> events;
  private final boolean commitsPurge;
  private RemoteStream stream;
  private long reached = -1;
  private int pages;

  private Subscriber(Ledger ledger, RemoteExtent extent, String name, RemoteStream stream) {
    this.ledger = ledger;
    this.extent = extent;
    this.events = ledger.history.stream(name);
    this.commitsPurge = extent.info().retention().untilConsumed();
    this.stream = stream;
  }

  static Subscriber stream(Ledger ledger, RemoteExtent extent) {
    return new Subscriber(ledger, extent, "stream", extent.stream(StreamStart.FIRST));
  }

  static Subscriber consumer(Ledger ledger, RemoteExtent extent) {
    return new Subscriber(
        ledger, extent, Ledger.CONSUMER, extent.consume(Ledger.CONSUMER, StreamStart.FIRST));
  }

  @Override
  public boolean step() {
    StreamEvent event = stream.poll(POLL);
    long wallMillis = System.currentTimeMillis();
    if (event instanceof StreamEvent.Overtaken overtaken) {
      events.add(new Overtaken(overtaken.purgedAddress()));
      reached = overtaken.purgedAddress();
    } else if (event instanceof StreamEvent.Messages next) {
      for (Message message : next.page().messages()) {
        events.add(new Delivered(Payloads.read(message), wallMillis));
      }
      reached = next.page().lastAddress();
      if (stream instanceof NamedConsumer consumer) {
        commit(consumer);
      }
    }
    return event instanceof StreamEvent.Messages;
  }

  private void commit(NamedConsumer consumer) {
    long invoked = System.nanoTime();
    consumer.commit(reached + 1);
    ledger.history.commits.add(new Mark(reached + 1, Span.since(invoked)));
    if (commitsPurge) {
      ledger.history.purges.add(new Purge(reached, new Span(invoked, Long.MAX_VALUE)));
    }
    if (++pages % PAGES_PER_HOLDER == 0) {
      consumer.close();
      stream = extent.consume(Ledger.CONSUMER, StreamStart.FIRST);
    }
  }

  /** Takes the rest. What does not come in time is for the checker to report. */
  @Override
  public void finish() {
    long last = ledger.lastToDeliver();
    long deadline = System.nanoTime() + ProcessCluster.PATIENCE.toNanos() / 2;
    while (reached < last && System.nanoTime() < deadline) {
      step();
    }
  }
}
