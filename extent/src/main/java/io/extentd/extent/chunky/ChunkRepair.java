package io.extentd.extent.chunky;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.WholeFile;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;

/**
 * Checks the chunks of a stopped store, and replaces a damaged one by a chunk for each run of its
 * intact batches. Until the catalog is saved, all that was readable stays as it was. Not
 * thread-safe.
 */
public final class ChunkRepair {

  private final Chunky chunky;
  private final ChunkFiles files;
  private final BatchReader reader = new BatchReader();
  private final List<Chunk> shortened = new ArrayList<>();

  public ChunkRepair(Chunky chunky) {
    this.chunky = chunky;
    files = chunky.files;
  }

  /**
   * Reads an extent's chunks and their indexes, and tells of each damaged file what it has lost.
   */
  public void check(
      ChunkyContents contents,
      BiConsumer<DamageException, List<Gap>> findings,
      LongConsumer progress)
      throws IOException {
    for (Chunk chunk : contents.chunks()) {
      ChunkSurvey survey = new ChunkSurvey(files, chunk, reader);
      survey.damage().ifPresent(damage -> findings.accept(damage, survey.gaps(contents.floor())));
      indexDamage(chunk, survey).ifPresent(damage -> findings.accept(damage, List.of()));
      progress.accept(chunk.bytes());
    }
  }

  private Optional<DamageException> indexDamage(Chunk chunk, ChunkSurvey survey)
      throws IOException {
    Path path = files.indexPath(chunk.id());
    WholeFile index = WholeFile.readCache(files.disk, path, FileKind.CHUNK_INDEX);
    boolean differs =
        survey.damage().isEmpty()
            && index.body().filter(body -> !body.equals(survey.index())).isPresent();
    return differs
        ? Optional.of(Failures.corrupt(path, "it does not describe its chunk"))
        : index.damage();
  }

  /**
   * Mends an extent's files, given those that a check found damaged, and returns what is left. The
   * caller syncs their directory.
   */
  public ChunkyContents mend(ChunkyContents contents, Set<Path> damaged) throws IOException {
    List<Chunk> kept = new ArrayList<>();
    for (Chunk chunk : contents.chunks()) {
      if (damaged.contains(files.path(chunk.id()))) {
        kept.addAll(split(chunk, contents.floor()));
      } else {
        kept.add(chunk);
        if (damaged.contains(files.indexPath(chunk.id()))) {
          chunky.indexes.save(chunk);
        }
      }
    }
    return contents.with(ChunkList.of(kept), contents.endAddress());
  }

  private List<Chunk> split(Chunk chunk, long floor) throws IOException {
    List<Chunk> pieces = new ArrayList<>();
    files.disk.delete(files.indexPath(chunk.id()));
    for (ChunkSurvey.Run run : new ChunkSurvey(files, chunk, reader).runs()) {
      if (run.chunk().endAddress() <= floor) {
        continue;
      }
      if (run.offset() == ChunkHeader.BYTES && run.chunk().id().equals(chunk.id())) {
        renewHeader(chunk.id());
        shortened.add(run.chunk());
      } else {
        copy(chunk.id(), run);
      }
      pieces.add(run.chunk());
    }
    return pieces;
  }

  private void renewHeader(ChunkId id) throws IOException {
    try (ChunkFiles.Lease lease = files.forWriting(id)) {
      lease.file.write(ChunkHeader.encode(id), 0);
      lease.file.sync();
    }
  }

  private void copy(ChunkId source, ChunkSurvey.Run run) throws IOException {
    ChunkId id = run.chunk().id();
    Path temporary = files.directory.resolve(id.chunkName() + Disk.TEMPORARY_SUFFIX);
    try (ChunkFiles.Lease in = files.forReading(source);
        DiskFile out = files.disk.open(temporary, Disk.Mode.TRUNCATE)) {
      out.write(ChunkHeader.encode(id), 0);
      HeaderWalker walker = new HeaderWalker(in, run.offset(), run.endOffset());
      int place = ChunkHeader.BYTES;
      while (place < run.chunk().bytes()) {
        StoredBatch batch = walker.next();
        if (batch == null || !reader.read(in, batch, 0)) {
          throw new IOException(files.path(source) + " reads differently each time");
        }
        BatchFormat.stamp(
            reader.batch(), 0, batch.firstAddress(), batch.firstKey(), batch.storedMillis(), place);
        out.write(reader.batch(), place);
        place += batch.bytes();
      }
      out.sync();
    }
    files.disk.delete(files.indexPath(id));
    files.disk.rename(temporary, files.path(id));
  }

  /** Cuts off what the mended chunks no longer hold. The catalog must have been saved. */
  public void trim() throws IOException {
    for (Chunk chunk : shortened) {
      try (ChunkFiles.Lease lease = files.forWriting(chunk.id())) {
        lease.file.truncate(chunk.bytes());
      }
    }
  }
}
