package io.extentd.extent.chunky;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What can be read of one chunk: its runs of intact batches. Not thread-safe. */
final class ChunkSurvey {
  /** Neighbouring batches from an offset on, and the chunk that they would make by themselves. */
  record Run(int offset, Chunk chunk) {
    int endOffset() {
      return offset + chunk.bytes() - ChunkHeader.BYTES;
    }
  }

  private final Chunk chunk;
  private final Path path;
  private final List<Run> runs = new ArrayList<>();
  private final ChunkIndex index = new ChunkIndex();
  private @Nullable DamageException damage;

  /** Reads all of the chunk. */
  ChunkSurvey(ChunkFiles files, Chunk chunk, BatchReader reader) throws IOException {
    this.chunk = chunk;
    path = files.path(chunk.id());
    try (ChunkFiles.Lease file = files.forReading(chunk.id())) {
      walk(file, reader);
      damage = diagnose(file.file);
    } catch (DamageException e) {
      damage = e;
    }
  }

  private void walk(ChunkFiles.Lease file, BatchReader reader) throws IOException {
    HeaderWalker walker = new HeaderWalker(file, ChunkHeader.BYTES, chunk.bytes());
    long endAddress = chunk.firstAddress();
    long endKey = chunk.firstKey();
    for (StoredBatch batch = walker.next(); batch != null; batch = walker.next()) {
      boolean fits =
          batch.firstAddress() >= endAddress
              && batch.endAddress() <= chunk.endAddress()
              && batch.endOffset() <= chunk.bytes();
      if (fits && reader.read(file, batch, endKey)) {
        add(batch);
        index.offer(batch);
        endAddress = batch.endAddress();
        endKey = reader.lastKey() + 1;
      }
    }
  }

  private void add(StoredBatch batch) {
    Run last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
    if (last != null
        && last.endOffset() == batch.offset()
        && last.chunk.endAddress() == batch.firstAddress()) {
      runs.set(runs.size() - 1, new Run(last.offset, grown(last.chunk, batch)));
    } else {
      ChunkId id = new ChunkId(chunk.id().serial(), batch.firstAddress());
      runs.add(new Run(batch.offset(), grown(Chunk.empty(id, batch.firstKey()), batch)));
    }
  }

  private static Chunk grown(Chunk run, StoredBatch batch) {
    int bytes = run.bytes() + batch.bytes();
    return new Chunk(run.id(), run.firstKey(), batch.endAddress(), bytes, batch.storedMillis());
  }

  private @Nullable DamageException diagnose(DiskFile file) throws IOException {
    if (file.size() < chunk.bytes()) {
      return Failures.corrupt(
          path, "it is cut short at byte " + file.size() + " of " + chunk.bytes());
    }
    long readBytes = runs.stream().mapToLong(run -> run.endOffset() - run.offset).sum();
    long unreadBytes = chunk.bytes() - ChunkHeader.BYTES - readBytes;
    if (unreadBytes > 0) {
      return Failures.corrupt(path, unreadBytes + " bytes of its batches cannot be read");
    }
    if (!runs.equals(List.of(new Run(ChunkHeader.BYTES, chunk)))) {
      return Failures.corrupt(path, "its batches are not those that the catalog describes");
    }
    return ChunkHeader.isIntact(file, chunk.id(), path)
        ? null
        : Failures.corrupt(path, "its header does not match its checksum");
  }

  Optional<DamageException> damage() {
    return Optional.ofNullable(damage);
  }

  List<Run> runs() {
    return runs;
  }

  /** Returns what the index file of the chunk should hold, if the chunk is intact. */
  ByteBuffer index() {
    return index.encode(chunk.id());
  }

  /** Returns the chunk's addresses from a floor on that are in no run. */
  List<Gap> gaps(long floor) {
    return Gap.around(
        runs.stream().map(Run::chunk).toList(),
        Math.max(floor, chunk.firstAddress()),
        chunk.endAddress());
  }
}
