package io.extentd.bench.system;

import io.extentd.Page;
import io.extentd.Position;
import io.extentd.client.RemoteExtent;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Increasing extents, with a put for each message. A connection may have its own thread. */
final class ExtentLogSet implements LogSet {
  private final List<RemoteExtent> extents;
  private final long[] nextAddress;

  ExtentLogSet(List<RemoteExtent> extents) {
    this.extents = extents;
    nextAddress = new long[extents.size()];
  }

  @Override
  public CompletableFuture<?> put(int log, byte[] payload) {
    return extents.get(log).putAsync(payload);
  }

  @Override
  public void readNew(Reader reader) {
    for (int log = 0; log < extents.size(); log++) {
      readNew(log, reader);
    }
  }

  private void readNew(int log, Reader reader) {
    Page page;
    do {
      page = extents.get(log).getMany(nextAddress[log], Integer.MAX_VALUE, Position.MAX_ADDRESS);
      Pages.read(page, (key, payload) -> reader.accept(log, payload));
      nextAddress[log] += page.count();
    } while (page.next().address() != Position.EOX);
  }
}
