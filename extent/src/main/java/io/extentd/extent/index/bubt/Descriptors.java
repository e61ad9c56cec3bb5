package io.extentd.extent.index.bubt;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the most recently read files open: at most {@link #CAPACITY}, and one for each read that is
 * under way. Thread-safe.
 */
final class Descriptors {
  static final int CAPACITY = 64;
  private static final Logger LOG = LoggerFactory.getLogger(Descriptors.class);

  /** An open file, and how many hold it: the cache, and each read. */
  private record Descriptor(DiskFile file, AtomicInteger holders) {
    void release() {
      if (holders.decrementAndGet() == 0) {
        try {
          file.close();
        } catch (IOException e) {
          LOG.warn("Cannot close {}", file, e);
        }
      }
    }
  }

  private final Disk disk;
  private final Map<BlockFile, Descriptor> open = new LinkedHashMap<>(CAPACITY, 0.75f, true);

  Descriptors(Disk disk) {
    this.disk = disk;
  }

  void read(BlockFile owner, Path path, ByteBuffer target, long offset) throws IOException {
    Descriptor descriptor = acquire(owner, path);
    try {
      descriptor.file.readFully(target, offset);
    } finally {
      descriptor.release();
    }
  }

  synchronized void forget(BlockFile owner) {
    Descriptor descriptor = open.remove(owner);
    if (descriptor != null) {
      descriptor.release();
    }
  }

  private synchronized Descriptor acquire(BlockFile owner, Path path) throws IOException {
    Descriptor descriptor = open.get(owner);
    if (descriptor == null) {
      if (open.size() == CAPACITY) {
        forget(open.keySet().iterator().next());
      }
      descriptor = new Descriptor(disk.open(path, Disk.Mode.READ), new AtomicInteger(1));
      open.put(owner, descriptor);
    }
    descriptor.holders.incrementAndGet();
    return descriptor;
  }
}
