package io.extentd.extent.commit;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.Quarantine;
import io.extentd.extent.io.WholeFile;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.state.Checkpoint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The checkpoint and its copy, as they were found. The copy is replaced first, and the journal is
 * freed only once both are, so a store can always start from either.
 */
public final class CheckpointFiles {
  private static final Logger LOG = LoggerFactory.getLogger(CheckpointFiles.class);

  private final DataFolder folder;
  private final Optional<ByteBuffer> body;
  private final List<DamageException> damage = new ArrayList<>();
  private final List<Path> lacking;

  /** Reads both files, and changes nothing. */
  public CheckpointFiles(DataFolder folder, Segments segments) throws IOException {
    this.folder = folder;
    WholeFile first = WholeFile.read(folder.disk(), folder.checkpoint(), FileKind.CHECKPOINT);
    WholeFile copy = WholeFile.read(folder.disk(), folder.checkpointCopy(), FileKind.CHECKPOINT);
    body = first.body().or(copy::body);
    // A young store has neither, or after a crash only the copy.
    boolean stopped = folder.disk().exists(folder.stopped());
    note(first, stopped || !JournalScan.isYoung(segments));
    note(copy, stopped);
    lacking = Stream.of(copy, first).filter(file -> !file.isIntact()).map(WholeFile::path).toList();
  }

  private void note(WholeFile file, boolean expected) {
    if (!file.isIntact() && (expected || file.damage().isPresent())) {
      damage.add(file.fault());
    }
  }

  /** Durably replaces both files. */
  public static void write(DataFolder folder, ByteBuffer state) throws IOException {
    folder.disk().replace(folder.checkpointCopy(), FileKind.CHECKPOINT.wrapInParts(state));
    folder.disk().replace(folder.checkpoint(), FileKind.CHECKPOINT.wrapInParts(state));
  }

  public List<DamageException> damage() {
    return damage;
  }

  /** Returns whether the store had a checkpoint, and neither file has it now. */
  public boolean isLost() {
    return body.isEmpty() && !damage.isEmpty();
  }

  /** Returns the checkpoint, or {@link Checkpoint#NONE}. */
  public Checkpoint checkpoint() {
    return body.map(bytes -> Decoding.of(source(), () -> Checkpoint.decode(view(bytes))))
        .orElse(Checkpoint.NONE);
  }

  /** Returns the file that the checkpoint is read from. */
  public Path source() {
    return lacking.contains(folder.checkpoint()) ? folder.checkpointCopy() : folder.checkpoint();
  }

  /** Returns the bytes of an intact file, if the store has a checkpoint. */
  Optional<ByteBuffer> content() {
    return body.map(CheckpointFiles::view).map(FileKind.CHECKPOINT::wrap);
  }

  /** Sets a damaged file aside, and makes a damaged or missing one again from the other. */
  void mend() throws IOException {
    if (body.isEmpty()) {
      return;
    }
    damage.forEach(found -> LOG.warn("Rebuilding {}: {}", found.file(), found.problem()));
    for (Path file : lacking) {
      // This cannot wait for room, since the next checkpoint would overwrite the damaged file.
      Quarantine.move(folder.disk(), file);
      try {
        folder.disk().replace(file, FileKind.CHECKPOINT.wrapInParts(view(body.get())));
      } catch (DiskFullException e) {
        LOG.warn("No room for {}; the next checkpoint writes it", file);
      }
    }
  }

  private static ByteBuffer view(ByteBuffer bytes) {
    return Buffers.slice(bytes, 0, bytes.limit());
  }
}
