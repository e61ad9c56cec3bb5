package io.extentd.bench.system;

import io.extentd.Batch;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import java.nio.file.Path;

/** A random extent in an embedded store with its default settings. Not thread-safe. */
final class RockstorIndex implements SortedIndex {
  private final StoreManager store;
  private final ExtentStore extent;
  private Batch batch = new Batch();

  RockstorIndex(Path folder) {
    store = StoreManager.open(folder);
    extent = store.open(ExtentId.named("index"), OpenOptions.of(KeyPattern.RANDOM));
  }

  @Override
  public void add(long key, byte[] payload) {
    batch.add(key, payload);
  }

  @Override
  public void commit() {
    extent.put(batch);
    batch = new Batch();
  }

  @Override
  public void scan(Pages.Reader reader) {
    for (long address = Position.MIN_ADDRESS; address != Position.EOX; ) {
      Page page = extent.getMany(address, Integer.MAX_VALUE, Position.MAX_ADDRESS);
      Pages.read(page, reader);
      address = page.next().address();
    }
  }

  @Override
  public long ceiling(long key) {
    Position found = extent.seekCeiling(key);
    return found.exists() ? found.key() : -1;
  }

  @Override
  public void close() {
    extent.close();
    store.close();
  }
}
