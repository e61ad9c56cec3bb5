package io.extentd.extent.commit;

import io.extentd.backup.Piece;
import io.extentd.backup.Pieces;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.PinnedFile;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a snapshot into pieces. It checks each file just before its first piece, so the disk is read
 * once and the pieces come from the page cache. Only {@link #close} is thread-safe.
 */
public final class SnapshotReader implements Pieces {
  private final Snapshot snapshot;
  private @Nullable ByteBuffer buffer;
  private int index;
  private long offset;
  private boolean damaged;

  /** Takes over the snapshot. */
  public SnapshotReader(Snapshot snapshot) {
    this.snapshot = snapshot;
  }

  @Override
  public int files() {
    return snapshot.files().size();
  }

  @Override
  public long bytes() {
    return snapshot.bytes();
  }

  @Override
  public Piece next() {
    ByteBuffer reused = buffer == null ? Buffers.heap(USUAL_BYTES) : buffer;
    buffer = reused;
    return next(USUAL_BYTES, bytes -> reused.clear());
  }

  /**
   * Reads the next piece into a buffer from the allocator. After a failure it can be tried again.
   */
  public Piece next(int maxBytes, IntFunction<ByteBuffer> allocator) {
    if (index == files()) {
      return Piece.END;
    }
    PinnedFile file = snapshot.files().get(index);
    String name = snapshot.name(file);
    String damage = offset == 0 ? snapshot.damage(file).orElse("") : "";
    int wanted = (int) Math.min(maxBytes, file.bytes() - offset);
    ByteBuffer allocated = allocator.apply(wanted);
    ByteBuffer target = allocated.slice(allocated.position(), wanted);
    snapshot.read(file, target, offset);

    boolean isShort = target.hasRemaining();
    if (isShort && damage.isEmpty() && !damaged) {
      damage = file.path() + " is damaged: it ends at byte " + (offset + target.position());
    }
    Piece piece = new Piece(name, offset, target.flip(), damage);
    offset += wanted;
    damaged |= !damage.isEmpty();
    if (isShort || offset == file.bytes()) {
      index++;
      offset = 0;
      damaged = false;
    }
    return piece;
  }

  @Override
  public void close() {
    snapshot.close();
  }
}
