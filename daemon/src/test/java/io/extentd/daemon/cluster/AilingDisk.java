package io.extentd.daemon.cluster;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** The machine's disk, which a test can make seem full, or hang. Thread-safe. */
final class AilingDisk implements Disk {
  private static final long TOTAL_BYTES = 1L << 40;

  private record Hang(Predicate<Path> where, CompletableFuture<Boolean> ended) {}

  private final Disk local = Disk.local();
  private volatile Hang hang = new Hang(path -> false, new CompletableFuture<>());
  private volatile boolean hanging;
  private volatile long usableBytes = TOTAL_BYTES;

  void leaveFree(long bytes) {
    usableBytes = bytes;
  }

  /** Holds up the syncs of some directories, and the renames of some files. */
  void hangAt(Predicate<Path> where) {
    hang = new Hang(where, new CompletableFuture<>());
  }

  /** Returns whether a call is being held up. */
  boolean isHanging() {
    return hanging;
  }

  void recover() {
    usableBytes = TOTAL_BYTES;
    hang.ended.complete(true);
  }

  private void pass(Path path) {
    Hang now = hang;
    if (now.where.test(path)) {
      hanging = true;
      now.ended.join();
      hanging = false;
    }
  }

  @Override
  public void syncDirectory(Path directory) throws IOException {
    pass(directory);
    local.syncDirectory(directory);
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    pass(from);
    local.rename(from, to);
  }

  @Override
  public Space space(Path directory) {
    return new Space(TOTAL_BYTES, usableBytes);
  }

  @Override
  public DiskFile open(Path file, Mode mode) throws IOException {
    return local.open(file, mode);
  }

  @Override
  public boolean exists(Path path) throws IOException {
    return local.exists(path);
  }

  @Override
  public List<String> list(Path directory) throws IOException {
    return local.list(directory);
  }

  @Override
  public boolean createDirectory(Path directory) throws IOException {
    return local.createDirectory(directory);
  }

  @Override
  public void delete(Path path) throws IOException {
    local.delete(path);
  }

  @Override
  public Closeable lock(Path file, boolean shared) throws IOException {
    return local.lock(file, shared);
  }
}
