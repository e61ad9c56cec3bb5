package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.PinnedFile;
import io.extentd.extent.journal.JournalPosition;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/**
 * A running store as of one place in its journal: files with lengths, which in another folder are
 * that store. They stay as they are until this is closed, and so does their space. Thread-safe.
 */
public final class Snapshot implements AutoCloseable {
  private final DataFolder folder;
  private final JournalPosition position;
  private final List<PinnedFile> files;
  private final long bytes;
  private final Resources pins;
  private volatile boolean closed;

  Snapshot(DataFolder folder, JournalPosition position, List<PinnedFile> files, Resources pins) {
    this.folder = folder;
    this.position = position;
    this.files = List.copyOf(files);
    this.bytes = files.stream().mapToLong(PinnedFile::bytes).sum();
    this.pins = pins;
  }

  /** Returns the place after the last record that the snapshot includes. */
  public JournalPosition position() {
    return position;
  }

  public List<PinnedFile> files() {
    return files;
  }

  public long bytes() {
    return bytes;
  }

  /** Returns a file's path within the data folder. */
  public String name(PinnedFile file) {
    return folder.root().normalize().relativize(file.path().normalize()).toString();
  }

  /** Checks every checksum of a file, and returns what is wrong with it. */
  public Optional<String> damage(PinnedFile file) {
    try {
      file.check().run();
      return Optional.empty();
    } catch (IOException e) {
      checkOpen();
      throw Failures.of(e);
    } catch (DamageException e) {
      checkOpen();
      return Optional.of(e.file() + " is damaged: " + e.problem());
    }
  }

  /** Reads as {@link PinnedFile.Content#read} does. */
  public void read(PinnedFile file, ByteBuffer target, long offset) {
    try {
      file.content().read(target, offset);
    } catch (IOException e) {
      throw Failures.of(e);
    }
    checkOpen(); // Only now, to be sure that the file was pinned throughout.
  }

  private void checkOpen() {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the snapshot or its store has been closed");
    }
  }

  @Override
  public void close() {
    closed = true;
    pins.close();
  }
}
