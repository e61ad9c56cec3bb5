package io.extentd.daemon.faults;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.faults.History.Cancel;
import io.extentd.daemon.faults.History.Item;
import io.extentd.daemon.faults.History.Put;
import io.extentd.daemon.faults.History.Span;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/** Keeps several batches under way. Where it can, it also cancels and reschedules. */
final class Producer implements Worker {
  private static final int BATCHES_UNDER_WAY = 4;
  private static final int BULK_BYTES = 130 << 10;
  private static final int MAX_DELAY_MILLIS = 2000;

  private final Ledger ledger;
  private final RemoteExtent extent;
  private final int number;
  private final Random random;
  private final Queue<CompletableFuture<?>> underWay = new ArrayDeque<>();
  private int sequence;

  Producer(Ledger ledger, RemoteExtent extent, int number, Random random) {
    this.ledger = ledger;
    this.extent = extent;
    this.number = number;
    this.random = random;
  }

  @Override
  public boolean step() {
    underWay.add(putBatch());
    if (extent.pattern() != KeyPattern.INCREASING && random.nextInt(4) == 0) {
      putAndTakeBack();
    }
    if (underWay.size() < BATCHES_UNDER_WAY) {
      return false;
    }
    underWay.remove().join();
    return true;
  }

  @Override
  public void finish() {
    underWay.forEach(CompletableFuture::join);
  }

  private CompletableFuture<Positions> putBatch() {
    return put(1 + random.nextInt(8));
  }

  private CompletableFuture<Positions> put(int count) {
    Batch batch = new Batch();
    int first = sequence;
    long[] dueMillis = new long[count];
    for (int i = 0; i < count; i++) {
      int padding = random.nextInt(500) == 0 ? BULK_BYTES : random.nextInt(1000);
      byte[] payload = Payloads.of(number, sequence++, padding);
      switch (extent.pattern()) {
        case INCREASING -> batch.add(payload);
        case RANDOM -> batch.add(random.nextLong() >>> 1, payload);
        case TIMER -> {
          int delayMillis = random.nextInt(MAX_DELAY_MILLIS);
          dueMillis[i] = System.currentTimeMillis() + delayMillis;
          batch.add(Due.after(Duration.ofMillis(delayMillis)), payload);
        }
      }
    }
    long invoked = System.nanoTime();
    // In a cluster a buffered put is as durable as any.
    return extent
        .putAsync(batch, random.nextBoolean() ? Ack.DURABLE : Ack.BUFFERED)
        .thenApply(
            positions -> {
              Span span = Span.since(invoked);
              for (int i = 0; i < count; i++) {
                ledger.record(new Put(item(positions.get(i), first + i), dueMillis[i], span));
              }
              return positions;
            });
  }

  private void putAndTakeBack() {
    long address = put(1).join().address(0);
    long invoked = System.nanoTime();
    try {
      if (extent.pattern() == KeyPattern.TIMER && random.nextBoolean()) {
        long dueMillis = System.currentTimeMillis() + random.nextInt(MAX_DELAY_MILLIS);
        Position moved = extent.reschedule(address, Due.at(Instant.ofEpochMilli(dueMillis)));
        ledger.record(new Put(item(moved, sequence - 1), dueMillis, Span.since(invoked)));
      } else {
        extent.cancel(address);
      }
      ledger.history.cancels.add(new Cancel(address, Span.since(invoked)));
      ledger.lastRemoved.set(address);
    } catch (ExtentException e) {
      // Such a timer stays in the history as one that must be delivered.
      if (e.code() != ErrorCode.TOO_LATE) {
        throw e;
      }
    }
  }

  private Item item(Position position, int itsSequence) {
    return new Item(position.address(), position.key(), number, itsSequence);
  }
}
