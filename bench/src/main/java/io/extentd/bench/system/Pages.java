package io.extentd.bench.system;

import static io.extentd.ExtentException.await;

import io.extentd.Extent;
import io.extentd.MessageCursor;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.client.RemoteExtent;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.CompletableFuture;

/** Reads extentd's pages in place. Thread-safe. */
public final class Pages {
  /** Takes a message. The buffer is only lent. */
  @FunctionalInterface
  public interface Reader {
    void accept(long key, ByteBuffer payload);
  }

  private Pages() {}

  /** Reads a page's messages. */
  static void read(Page page, Reader reader) {
    MessageCursor cursor = page.cursor();
    ByteBuffer payload = cursor.buffer().duplicate().order(ByteOrder.BIG_ENDIAN);
    while (cursor.next()) {
      int offset = cursor.payloadOffset();
      reader.accept(cursor.key(), payload.limit(offset + cursor.payloadLength()).position(offset));
    }
  }

  /** Reads a whole extent, timers that are not due included, asking for one page ahead. */
  public static void scan(RemoteExtent extent, Reader reader) {
    Page page = await(fetch(extent, Position.MIN_ADDRESS));
    while (page.next().address() != Position.EOX) {
      CompletableFuture<Page> next = fetch(extent, page.next().address());
      read(page, reader);
      page = await(next);
    }
    read(page, reader);
  }

  private static CompletableFuture<Page> fetch(RemoteExtent extent, long address) {
    return extent.getManyAsync(
        address, Integer.MAX_VALUE, Position.MAX_ADDRESS, Extent.DEFAULT_BUDGET_BYTES);
  }
}
