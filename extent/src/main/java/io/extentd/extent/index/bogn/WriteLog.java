package io.extentd.extent.index.bogn;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The log of the writes that no commit includes yet. Each is synced. Thread-safe. */
final class WriteLog {
  private static final long MAX_FILE_BYTES = 256 << 20;

  private final Storage storage;
  private final Disk disk;
  private final Path folder;
  private final long fileBytes;

  /** Each file, with a sequence number that it does not go beyond. */
  private final Map<Path, Long> lastSequences = new HashMap<>();

  private @Nullable DiskFile file;
  private long number;
  private long size;

  WriteLog(Storage storage, BognOptions options) {
    this.storage = storage;
    disk = storage.disk();
    folder = storage.folders().logFolder(options.logPath());
    fileBytes = Math.min(options.memoryBytes(), MAX_FILE_BYTES);
  }

  /**
   * Writes a replayed record again, ahead of {@link #adopt}. If its sync had failed, the kernel
   * still serves its pages but takes them for clean, and no later sync would store them.
   */
  synchronized void rewrite(LogReader.Place record) throws IOException {
    try (DiskFile found = disk.open(record.file(), Disk.Mode.WRITE)) {
      ByteBuffer bytes = Buffers.heap(record.bytes());
      found.readFully(bytes, record.offset());
      found.write(bytes.flip(), record.offset());
    } catch (DiskFullException e) {
      // A copy-on-write file system needs room even for this, and only a start can make some.
      Logs.FILES.warn("No room to write the end of {} again", record.file());
    }
  }

  /** Syncs the files that a replay has read, and takes on their removal. */
  synchronized void adopt(List<Path> files, long lastSequence) throws IOException {
    for (Path path : files) {
      try (DiskFile found = disk.open(path, Disk.Mode.READ)) {
        found.sync();
      }
      lastSequences.put(path, lastSequence);
    }
    // Even if it is empty: a file whose removal is not durable could bring back a failed write.
    if (disk.exists(folder)) {
      disk.syncDirectory(folder);
    }
  }

  /** Durably appends a record. After a failure the next one takes its place. */
  synchronized void append(LogRecord record) throws IOException {
    // This is the caller's thread, and a pending interrupt would close the file under the write.
    boolean interrupted = Thread.interrupted();
    try {
      DiskFile out = file != null ? file : startFile(record.firstSequence());
      ByteBuffer bytes = record.encode(number, size);
      out.write(bytes.duplicate(), size);
      out.sync();
      size += bytes.remaining();
      lastSequences.put(LogReader.path(folder, number), record.lastSequence());
    } catch (IOException e) {
      // An interrupt may have closed the file. On a full disk, though, its tail is room to use.
      if (!(e instanceof DiskFullException)) {
        endFile();
      }
      throw e;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Overwrites fill the log without filling memory, so its size calls for a flush too. */
  synchronized boolean isFull() {
    return file != null && size >= fileBytes;
  }

  /** Ends the current file, so that the next commit can remove it. */
  synchronized void endFile() {
    DiskFile open = file;
    file = null;
    try {
      if (open != null) {
        open.close();
      }
    } catch (IOException e) {
      Logs.FILES.warn("Cannot close a log file in {}: {}", folder, e.toString());
    }
  }

  /** Removes the files that hold nothing beyond a commit. */
  synchronized void removeUpTo(long sequence) {
    for (Path path : List.copyOf(lastSequences.keySet())) {
      boolean current = file != null && LogReader.numberOf(path) == number;
      if (!current && lastSequences.getOrDefault(path, Long.MAX_VALUE) <= sequence) {
        try {
          disk.delete(path);
          lastSequences.remove(path);
        } catch (IOException e) {
          Logs.FILES.warn(
              "Cannot remove {}, so it stays until the next commit: {}", path, e.toString());
        }
      }
    }
  }

  private DiskFile startFile(long firstSequence) throws IOException {
    storage.prepare();
    disk.createDirectories(folder);
    Path path = LogReader.path(folder, firstSequence);
    DiskFile created = disk.open(path, Disk.Mode.WRITE);
    lastSequences.put(path, firstSequence - 1);
    try {
      created.write(FileKind.BOGN_LOG.putPreamble(Buffers.heap(FileKind.PREAMBLE_BYTES)).flip(), 0);
      // The file may be left from a write that was torn. Cutting it second keeps its preamble
      // whole.
      created.truncate(FileKind.PREAMBLE_BYTES);
      created.sync();
      storage.folders().sync(folder);
    } catch (IOException e) {
      created.close();
      throw e;
    }
    file = created;
    number = firstSequence;
    size = FileKind.PREAMBLE_BYTES;
    return created;
  }
}
