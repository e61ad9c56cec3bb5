package io.extentd.bench.system;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.bookkeeper.client.api.WriteHandle;

/** Ledgers with an entry for each message. Each connection may have its own thread. */
final class LedgerSet implements LogSet {
  private final List<WriteHandle> ledgers;
  private final long[] nextEntry;

  LedgerSet(List<WriteHandle> ledgers) {
    this.ledgers = ledgers;
    nextEntry = new long[ledgers.size()];
  }

  @Override
  public CompletableFuture<?> put(int log, byte[] payload) {
    return ledgers.get(log).appendAsync(payload);
  }

  @Override
  public void readNew(Reader reader) {
    for (int log = 0; log < ledgers.size(); log++) {
      readNew(log, reader);
    }
  }

  private void readNew(int log, Reader reader) {
    nextEntry[log] =
        LedgerLog.readEntries(ledgers.get(log), nextEntry[log], entry -> reader.accept(log, entry));
  }
}
