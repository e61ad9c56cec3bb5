package io.extentd.daemon.faults;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.faults.History.Get;
import io.extentd.daemon.faults.History.Item;
import io.extentd.daemon.faults.History.Mark;
import io.extentd.daemon.faults.History.SeekLast;
import io.extentd.daemon.faults.History.Span;
import java.util.Optional;

/** Reads what other clients have only just changed. */
final class Reader implements Worker {
  private final Ledger ledger;
  private final RemoteExtent extent;
  private int steps;

  Reader(Ledger ledger, RemoteExtent extent) {
    this.ledger = ledger;
    this.extent = extent;
  }

  @Override
  public boolean step() {
    switch (steps++ % 4) {
      case 0 -> get(ledger.lastPut.get());
      case 1 -> seekLast();
      case 2 -> get(ledger.lastRemoved.get());
      default -> readMark();
    }
    return true;
  }

  @Override
  public void finish() {
    seekLast();
    readMark();
  }

  private void get(long address) {
    if (address < 0) {
      seekLast();
      return;
    }
    long invoked = System.nanoTime();
    Optional<Item> found = Optional.empty();
    try {
      found = Optional.of(Payloads.read(extent.get(address).message()));
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.NOT_FOUND) {
        throw e;
      }
    }
    ledger.history.gets.add(new Get(address, found, Span.since(invoked)));
  }

  private void seekLast() {
    long invoked = System.nanoTime();
    ledger.history.seeks.add(new SeekLast(extent.seekLast(), Span.since(invoked)));
  }

  private void readMark() {
    long invoked = System.nanoTime();
    long next = extent.consumers().getOrDefault(Ledger.CONSUMER, 0L);
    ledger.history.marksRead.add(new Mark(next, Span.since(invoked)));
  }
}
