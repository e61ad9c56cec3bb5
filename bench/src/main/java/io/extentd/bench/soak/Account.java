package io.extentd.bench.soak;

import static io.extentd.ExtentException.await;

import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.bench.soak.Receipt.Content;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;

/** The changes to one extent, each entered in its ledger once acknowledged. Not thread-safe. */
final class Account {
  /** How far ahead timers and random keys lie. */
  static final int SPREAD_MILLIS = 5000;

  private static final int MAX_BATCHES = 3;

  private record Put(List<Draft> drafts, CompletableFuture<Positions> answer) {}

  private record Draft(Content content, long earliestMillis) {}

  final ExtentId id;
  final Shape shape;
  final Ledger ledger;
  private final SplittableRandom random;
  private final Totals totals;
  private long keys;

  Account(String name, Shape shape, SplittableRandom random, Totals totals) {
    this.id = ExtentId.named(name);
    this.shape = shape;
    this.ledger = new Ledger(name, shape.pattern);
    this.random = random;
    this.totals = totals;
  }

  /** Sends a few batches at once, and waits for their answers. */
  void put(Extent extent) {
    List<Put> puts = new ArrayList<>();
    for (int left = 1 + random.nextInt(MAX_BATCHES); left > 0; left--) {
      puts.add(send(extent));
    }
    for (Put put : puts) {
      Positions positions = await(put.answer);
      for (int i = 0; i < put.drafts.size(); i++) {
        enter(positions.get(i), put.drafts.get(i));
      }
    }
  }

  private Put send(Extent extent) {
    Batch batch = new Batch();
    List<Draft> drafts = new ArrayList<>();
    for (int left = 1 + random.nextInt(shape.maxMessages); left > 0; left--) {
      Content content = new Content(random.nextLong(), random.nextInt(shape.maxBytes));
      int delayMillis = shape.pattern == KeyPattern.INCREASING ? 0 : random.nextInt(SPREAD_MILLIS);
      Draft draft = new Draft(content, System.currentTimeMillis() + delayMillis);
      switch (shape.pattern) {
        case INCREASING -> batch.add(content.payload());
        case RANDOM -> batch.add(uniqueKeyAt(draft.earliestMillis), content.payload());
        case TIMER -> batch.add(Due.after(Duration.ofMillis(delayMillis)), content.payload());
      }
      drafts.add(draft);
    }
    totals.putsUnderWay.incrementAndGet();
    CompletableFuture<Positions> answer = extent.putAsync(batch, Ack.DURABLE);
    answer.whenComplete((positions, failure) -> totals.putsUnderWay.decrementAndGet());
    return new Put(drafts, answer);
  }

  private long uniqueKeyAt(long millis) {
    return AssignedKeys.firstAt(millis) + keys++ % (1 << AssignedKeys.COUNTER_BITS);
  }

  private void enter(Position position, Draft draft) {
    Receipt receipt = new Receipt(position, draft.content);
    if (shape.pattern == KeyPattern.TIMER) {
      if (receipt.millis() < draft.earliestMillis) {
        throw ledger.fault(position + " is due before the time that was asked for");
      }
      totals.timers.increment();
    }
    ledger.acknowledged(receipt);
    totals.messages.increment();
    totals.bytes.add(draft.content.bytes());
  }

  /** Cancels or reschedules a message whose time is yet to come, or is just coming. */
  void cancelOne(Extent extent) {
    long aheadMillis = random.nextBoolean() ? 0 : random.nextInt(SPREAD_MILLIS);
    long from = AssignedKeys.firstAt(System.currentTimeMillis() + aheadMillis);
    Receipt receipt = ledger.atOrAbove(from).orElse(null);
    if (receipt == null) {
      return;
    }
    try {
      if (shape.pattern == KeyPattern.TIMER && random.nextBoolean()) {
        reschedule(extent, receipt);
      } else {
        extent.cancel(receipt.address());
      }
      ledger.cancelled(receipt);
      totals.cancels.increment();
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.TOO_LATE || System.currentTimeMillis() < receipt.millis()) {
        throw e;
      }
    }
  }

  private void reschedule(Extent extent, Receipt receipt) {
    Duration delay = Duration.ofMillis(random.nextInt(SPREAD_MILLIS));
    Draft draft = new Draft(receipt.content(), System.currentTimeMillis() + delay.toMillis());
    enter(extent.reschedule(receipt.address(), Due.after(delay)), draft);
  }

  /** Reads a range of addresses, which must hold exactly what the ledger has there. */
  void audit(Extent extent, long from, long end) {
    for (long address = from; Long.compareUnsigned(address, end) < 0; ) {
      Page page = extent.getMany(address, Integer.MAX_VALUE, end);
      page.messages().forEach(ledger::audited);
      totals.audited.add(page.count());
      address = page.count() == 0 ? end : page.lastAddress() + 1;
    }
    ledger.auditedAllBelow(end);
  }
}
