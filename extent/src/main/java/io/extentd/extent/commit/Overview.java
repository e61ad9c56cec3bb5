package io.extentd.extent.commit;

import io.extentd.ExtentException;
import io.extentd.extent.index.bogn.BognStatistics;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.state.Backlog;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;

/**
 * A look at running stores, for monitoring: a single one, or the replicas of a node. It opens no
 * handle. Thread-safe.
 */
public final class Overview {
  record Part(Recovered store, Changes changes) {}

  private final Supplier<List<Part>> parts;
  private final DataFolder folder;
  private final long reserveBytes;
  private final InstantSource clock;

  Overview(Part part, InstantSource clock) {
    this.parts = () -> List.of(part);
    this.folder = part.store.folder;
    this.reserveBytes = part.store.config.reserveBytes();
    this.clock = clock;
  }

  /** Looks at whichever stores there are at the time, all within one folder. */
  public Overview(
      Supplier<List<Overview>> stores, DataFolder folder, StoreConfig config, InstantSource clock) {
    this.parts = () -> stores.get().stream().flatMap(store -> store.parts.get().stream()).toList();
    this.folder = folder;
    this.reserveBytes = config.reserveBytes();
    this.clock = clock;
  }

  /** Returns a live view of the extents. */
  public Iterable<StoredExtent> extents() {
    return () ->
        new Iterator<>() {
          private final Iterator<Part> rest = parts.get().iterator();
          private Iterator<StoredExtent> current = Collections.emptyIterator();

          @Override
          public boolean hasNext() {
            while (!current.hasNext() && rest.hasNext()) {
              current = rest.next().store.machine.catalog().after(null).iterator();
            }
            return current.hasNext();
          }

          @Override
          public StoredExtent next() {
            if (!hasNext()) {
              throw new NoSuchElementException();
            }
            return current.next();
          }
        };
  }

  public Backlog backlog(StoredExtent extent) {
    return new Backlog(extent, clock.millis());
  }

  /** Returns a figure of each store's index, which all its rockstor extents share. */
  public LongStream indexes(ToLongFunction<BognStatistics> figure) {
    LongStream.Builder figures = LongStream.builder();
    for (Part part : parts.get()) {
      try {
        figures.add(figure.applyAsLong(part.store.machine.rockstor().index().statistics()));
      } catch (ExtentException closed) {
        // A replica may leave at any time.
      }
    }
    return figures.build();
  }

  /**
   * The file system that the stores are on.
   *
   * @param reserveBytes the free space below which puts are refused
   */
  public record Space(long totalBytes, long freeBytes, long reserveBytes) {}

  public Space space() {
    try {
      Disk.Space space = folder.disk().space(folder.root());
      return new Space(space.totalBytes(), space.usableBytes(), space.reserveBytes(reserveBytes));
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** Sends a request through each write path. It writes nothing, and waits for all before it. */
  public CompletableFuture<?> probe() {
    return CompletableFuture.allOf(
        parts.get().stream()
            .map(part -> part.changes.probe())
            .toArray(CompletableFuture<?>[]::new));
  }
}
