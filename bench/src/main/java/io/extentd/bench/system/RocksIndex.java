package io.extentd.bench.system;

import io.extentd.bench.check.RunFailedException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.CompressionType;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** RocksDB with big-endian keys, read through direct buffers. Not thread-safe. */
final class RocksIndex implements SortedIndex {
  private static final long MIB = 1 << 20;

  static {
    RocksDB.loadLibrary();
  }

  private final LRUCache cache = new LRUCache(256 * MIB);
  private final Options options =
      new Options()
          .setCreateIfMissing(true)
          .setCompressionType(CompressionType.NO_COMPRESSION)
          .setWriteBufferSize(64 * MIB)
          .setMaxWriteBufferNumber(4)
          .setMaxBackgroundJobs(Math.max(2, Runtime.getRuntime().availableProcessors()))
          .setBytesPerSync(MIB)
          // Overwriting an old log spares each sync a change of the file's size.
          .setRecycleLogFileNum(4)
          .setAllowMmapReads(true)
          // There is one writer, so the skip list needs no atomic operations.
          .setAllowConcurrentMemtableWrite(false)
          // Bloom filters would only slow the writes, since no workload gets a key.
          .setTableFormatConfig(new BlockBasedTableConfig().setBlockCache(cache));
  private final WriteOptions synced = new WriteOptions().setSync(true);
  private final WriteBatch batch = new WriteBatch();
  private final ByteBuffer keyToPut = ByteBuffer.allocate(Long.BYTES);
  private final ByteBuffer keyBuffer = ByteBuffer.allocateDirect(Long.BYTES);
  private final ByteBuffer valueBuffer = ByteBuffer.allocateDirect(4096);
  private final RocksDB db;
  // Making an iterator costs more than a seek, so one serves until the next write.
  private @Nullable RocksIterator seeker;

  RocksIndex(Path folder) {
    try {
      db = RocksDB.open(options, folder.toString());
    } catch (RocksDBException e) {
      throw failure(e);
    }
  }

  @Override
  public void add(long key, byte[] payload) {
    try {
      batch.put(keyToPut.putLong(0, key).array(), payload);
    } catch (RocksDBException e) {
      throw failure(e);
    }
  }

  @Override
  public void commit() {
    closeSeeker();
    try {
      db.write(synced, batch);
    } catch (RocksDBException e) {
      throw failure(e);
    }
    batch.clear();
  }

  @Override
  public void scan(Pages.Reader reader) {
    try (ReadOptions once = new ReadOptions().setFillCache(false);
        RocksIterator entries = db.newIterator(once)) {
      for (entries.seekToFirst(); entries.isValid(); entries.next()) {
        entries.key(keyBuffer.clear());
        entries.value(valueBuffer.clear());
        reader.accept(keyBuffer.getLong(0), valueBuffer);
      }
      entries.status();
    } catch (RocksDBException e) {
      throw failure(e);
    }
  }

  @Override
  public long ceiling(long key) {
    if (seeker == null) {
      seeker = db.newIterator();
    }
    seeker.seek(keyBuffer.clear().putLong(0, key));
    if (!seeker.isValid()) {
      return -1;
    }
    seeker.key(keyBuffer.clear());
    return keyBuffer.getLong(0);
  }

  private void closeSeeker() {
    if (seeker != null) {
      seeker.close();
      seeker = null;
    }
  }

  private static RunFailedException failure(RocksDBException e) {
    return new RunFailedException("rocksdb failed: " + e.getMessage(), e);
  }

  @Override
  public void close() {
    closeSeeker();
    db.close();
    batch.close();
    synced.close();
    options.close();
    cache.close();
  }
}
