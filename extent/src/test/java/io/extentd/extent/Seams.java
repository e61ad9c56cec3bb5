package io.extentd.extent;

import io.extentd.extent.io.Disk;
import java.util.concurrent.CompletableFuture;

/** What tests in other packages need of a store, and users do not. */
public final class Seams {
  private Seams() {}

  public static StoreManager open(StoreManager.Builder builder, Disk disk) {
    return builder.disk(disk).open();
  }

  /** Syncs without a handle. */
  public static CompletableFuture<Void> sync(StoreManager store) {
    return store.changes().sync();
  }

  public static void keepHouse(StoreManager store) {
    store.keepHouse();
  }
}
