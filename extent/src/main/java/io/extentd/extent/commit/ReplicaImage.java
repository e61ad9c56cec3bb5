package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.io.PinnedFile;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.Log;
import io.extentd.extent.journal.LogPlace;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.StateMachine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;

/**
 * A snapshot that needs no journal, and so can start a replica: a checkpoint of one place, with the
 * chunks and the index exactly as they are there. Writers wait while the index is flushed.
 */
final class ReplicaImage {
  /** How many extents each group can make before it meets the serials of the next. */
  private static final long SERIALS_PER_GROUP = 1L << 36;

  /** A chunk's name has 48 bits for its extent's serial. */
  private static final long SERIAL_RANGES = (1L << 48) / SERIALS_PER_GROUP;

  final JournalPosition position;
  private final DataFolder folder;
  private final Pinned index;
  private final Pinned chunks;
  private final ByteBuffer state;

  /** Pins a part of the state, on the commit thread and between two rounds. */
  ReplicaImage(Recovered store, Log log, Checkpoint.Part part, Resources pins) {
    StateMachine machine = store.machine;
    JournalPosition indexPosition = log.position();
    ExtentException.await(machine.rockstor().index().commit(indexPosition.toBytes()));
    position = Objects.requireNonNull(part.place()).position();
    folder = store.folder;
    index = pins.add(machine.rockstor().index().pin());
    chunks = pins.add(Snapshots.pinChunks(machine, part.extents()));
    state = Checkpoint.encode(position, indexPosition, machine, part);
  }

  /** Returns all of a replica. */
  static Checkpoint.Part whole(StateMachine machine) {
    return new Checkpoint.Part(
        List.copyOf(machine.catalog().after(null)),
        machine.catalog().nextSerial(),
        machine.place());
  }

  /**
   * Returns what a new cluster's group takes over from a single store. The groups' serials are kept
   * apart, so that their backups can be joined into one store again.
   */
  static Checkpoint.Part share(
      StateMachine machine, Log log, int group, Predicate<ExtentId> takes) {
    long range = machine.catalog().nextSerial() / SERIALS_PER_GROUP + 1 + group;
    if (range >= SERIAL_RANGES) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "this store has been through too many clusters to number the extents of so many groups; lower cluster.groups");
    }
    return new Checkpoint.Part(
        machine.catalog().after(null).stream().filter(extent -> takes.test(extent.id())).toList(),
        range * SERIALS_PER_GROUP,
        // The index must never seem to go back, so the log starts beyond the journal's position.
        new LogPlace(0, log.position().segment() + 1));
  }

  List<PinnedFile> files() throws IOException {
    List<PinnedFile> files =
        new ArrayList<>(Snapshots.checkpointFiles(folder, FileKind.CHECKPOINT.wrap(state)));
    files.addAll(index.files());
    files.addAll(chunks.files());
    return files;
  }
}
