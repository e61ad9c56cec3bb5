package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.client.RemoteExtent;
import io.extentd.daemon.faults.History.Purge;
import io.extentd.daemon.faults.History.Span;
import java.util.Random;

/** Now and then purges a chunky extent of all but its newest messages. */
final class Purger implements Worker {
  private final Ledger ledger;
  private final RemoteExtent extent;
  private final Random random;

  Purger(Ledger ledger, RemoteExtent extent, Random random) {
    this.ledger = ledger;
    this.extent = extent;
    this.random = random;
  }

  @Override
  public boolean step() {
    long address = ledger.lastPut.get() - random.nextInt(300);
    if (address <= ledger.lastRemoved.get() || random.nextInt(3) != 0) {
      return false;
    }
    long invoked = System.nanoTime();
    assertThat(extent.purge(address).address()).as("purged up to").isEqualTo(address);
    ledger.history.purges.add(new Purge(address, Span.since(invoked)));
    ledger.lastRemoved.set(address);
    return true;
  }
}
