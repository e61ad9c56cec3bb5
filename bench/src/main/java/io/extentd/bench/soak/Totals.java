package io.extentd.bench.soak;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** What the load has done so far. Thread-safe. */
final class Totals {
  final LongAdder messages = new LongAdder();
  final LongAdder bytes = new LongAdder();
  final LongAdder timers = new LongAdder();
  final LongAdder cancels = new LongAdder();
  final LongAdder deliveries = new LongAdder();
  final LongAdder audited = new LongAdder();
  final LongAdder extents = new LongAdder();
  final LongAdder connections = new LongAdder();
  final AtomicInteger putsUnderWay = new AtomicInteger();

  @Override
  public String toString() {
    return """
    %,d messages acknowledged (%,d MiB, %,d timers): %,d cancelled or rescheduled, %,d read back
    %,d deliveries to consumers, %,d extents created, %,d connections made\
    """
        .formatted(
            messages.sum(),
            bytes.sum() >> 20,
            timers.sum(),
            cancels.sum(),
            audited.sum(),
            deliveries.sum(),
            extents.sum(),
            connections.sum());
  }
}
