package io.extentd.bench.system;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.bookkeeper.client.BookKeeper;
import org.apache.bookkeeper.client.api.LedgerEntries;
import org.apache.bookkeeper.client.api.WriteHandle;
import org.jspecify.annotations.Nullable;

/**
 * A ledger whose entries are batches. BookKeeper leaves batching to its user, and a message an
 * entry would cost it a request each. Not thread-safe.
 *
 * <pre>
 * | length, 4 bytes | payload | length | payload | ...
 * </pre>
 */
final class LedgerLog implements Log {
  private static final int ENTRY_BYTES = 512 << 10;
  private static final int ENTRIES_IN_FLIGHT = 64;
  private static final int ENTRIES_AHEAD = 16;

  private final BookKeeper client;
  private final WriteHandle ledger;
  private final Queue<CompletableFuture<Long>> inFlight = new ArrayDeque<>();
  private @Nullable ByteBuf entry;

  LedgerLog(BookKeeper client, WriteHandle ledger) {
    this.client = client;
    this.ledger = ledger;
  }

  @Override
  public void append(byte[] payload) {
    if (entry != null && entry.writableBytes() < Integer.BYTES + payload.length) {
      send();
    }
    if (entry == null) {
      entry = PooledByteBufAllocator.DEFAULT.directBuffer(ENTRY_BYTES);
    }
    entry.writeInt(payload.length).writeBytes(payload);
  }

  private void send() {
    if (entry != null) {
      // The client releases the buffer.
      inFlight.add(ledger.appendAsync(entry));
      entry = null;
    }
    if (inFlight.size() > ENTRIES_IN_FLIGHT) {
      inFlight.remove().join();
    }
  }

  @Override
  public void flush() {
    send();
    while (!inFlight.isEmpty()) {
      inFlight.remove().join();
    }
  }

  @Override
  public void read(Consumer<ByteBuffer> reader) {
    readEntries(ledger, 0, batch -> unpack(batch, reader));
  }

  private static void unpack(ByteBuffer batch, Consumer<ByteBuffer> reader) {
    ByteBuffer payload = batch.duplicate();
    while (batch.hasRemaining()) {
      int length = batch.getInt();
      reader.accept(payload.limit(batch.position() + length).position(batch.position()));
      batch.position(batch.position() + length);
    }
  }

  /** Reads to a ledger's end with requests ahead, and returns the number of the next entry. */
  static long readEntries(WriteHandle ledger, long first, Consumer<ByteBuffer> reader) {
    long last = ledger.getLastAddConfirmed();
    Queue<CompletableFuture<LedgerEntries>> ahead = new ArrayDeque<>();
    for (long next = first; next <= last || !ahead.isEmpty(); ) {
      for (; next <= last && ahead.size() < ENTRIES_AHEAD; next++) {
        ahead.add(ledger.readAsync(next, next));
      }
      try (LedgerEntries entries = ahead.remove().join()) {
        entries.forEach(each -> reader.accept(each.getEntryBuffer().nioBuffer()));
      }
    }
    return last + 1;
  }

  @Override
  public void delete() {
    ledger.closeAsync().join();
    client.newDeleteLedgerOp().withLedgerId(ledger.getId()).execute().join();
  }
}
