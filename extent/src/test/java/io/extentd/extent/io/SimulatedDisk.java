package io.extentd.extent.io;

import java.io.Closeable;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * A file system in memory that can lose power, fill up and fail calls. Paths are absolute.
 * Thread-safe.
 *
 * <p>A power cut keeps all that was synced, and a random subset of the sectors and of the directory
 * changes that were not.
 */
public final class SimulatedDisk implements Disk {
  /** The calls that change something, and so can be made to fail. */
  public enum Call {
    CREATE,
    WRITE,
    TRUNCATE,
    SYNC,
    RENAME,
    DELETE,
    SYNC_DIRECTORY
  }

  /** Runs before each changing call, outside the disk's lock, so it may block or throw. */
  public interface Interceptor {
    void before(Call call, Path path) throws IOException;
  }

  /** A name that goes, a name that comes, or both at once. */
  private record Change(Path removed, Path added, SimulatedContent content) {
    Path directory() {
      return (added != null ? added : removed).getParent();
    }

    void applyTo(Map<Path, SimulatedContent> files) {
      if (removed != null) {
        files.remove(removed, content);
      }
      if (added != null) {
        files.put(added, content);
      }
    }
  }

  private final Map<Path, SimulatedContent> files = new TreeMap<>();
  private final Map<Path, SimulatedContent> syncedFiles = new TreeMap<>();
  private final List<Change> unsyncedChanges = new ArrayList<>();
  private final Set<Path> directories = new TreeSet<>(Set.of(Path.of("/")));
  private final Set<Path> locks = new HashSet<>();
  private volatile Interceptor interceptor = (call, path) -> {};
  private long callsUntilCut = Long.MAX_VALUE;
  private long capacityBytes = Long.MAX_VALUE;
  private int openFiles;

  /** Cuts the power once this many more changing calls have been made. */
  public synchronized void cutPowerAfter(long calls) {
    callsUntilCut = calls;
  }

  public synchronized boolean hasPower() {
    return callsUntilCut >= 0;
  }

  /** Cuts the power, if it is still on, and returns the disk as the next boot finds it. */
  public synchronized SimulatedDisk reboot(Random random) {
    callsUntilCut = -1;
    Map<Path, SimulatedContent> names = new TreeMap<>(syncedFiles);
    double share = new double[] {0, 0.5, 0.9, 1}[random.nextInt(4)];
    for (Change change : unsyncedChanges) {
      if (random.nextDouble() < share) {
        change.applyTo(names);
      }
    }
    SimulatedDisk next = new SimulatedDisk();
    next.directories.addAll(directories);
    names.forEach((path, content) -> next.files.put(path, content.afterPowerCut(random)));
    next.syncedFiles.putAll(next.files);
    return next;
  }

  /**
   * Returns the disk as the next process finds it when this one is killed: all writes are there,
   * and those that were not synced can still be lost. This disk refuses every later change.
   */
  public synchronized SimulatedDisk kill() {
    callsUntilCut = -1;
    Map<SimulatedContent, SimulatedContent> copies = new HashMap<>();
    SimulatedDisk next = new SimulatedDisk();
    next.directories.addAll(directories);
    files.forEach((p, c) -> next.files.put(p, copies.computeIfAbsent(c, SimulatedContent::copy)));
    syncedFiles.forEach(
        (p, c) -> next.syncedFiles.put(p, copies.computeIfAbsent(c, SimulatedContent::copy)));
    for (Change change : unsyncedChanges) {
      SimulatedContent copy = copies.computeIfAbsent(change.content, SimulatedContent::copy);
      next.unsyncedChanges.add(new Change(change.removed, change.added, copy));
    }
    return next;
  }

  /** Does what Linux does on a failed sync: the writes stay readable, and no sync stores them. */
  public synchronized void forgetUnsynced(Path file) {
    files.get(file).forgetDirty();
  }

  public void intercept(Interceptor interceptor) {
    this.interceptor = interceptor;
  }

  public synchronized void setCapacityBytes(long capacityBytes) {
    this.capacityBytes = capacityBytes;
  }

  /** Returns the size of all files at or below a path. */
  public synchronized long bytesUnder(Path root) {
    return filesUnder(root).stream().mapToLong(path -> files.get(path).size()).sum();
  }

  public synchronized List<Path> filesUnder(Path root) {
    return files.keySet().stream().filter(path -> path.startsWith(root)).toList();
  }

  public synchronized int openFiles() {
    return openFiles;
  }

  private void before(Call call, Path path) throws IOException {
    interceptor.before(call, path);
    synchronized (this) {
      callsUntilCut = Math.max(-1, callsUntilCut - 1);
    }
  }

  private void requirePower() throws IOException {
    if (!hasPower()) {
      throw new IOException("the power is off");
    }
  }

  private void change(Path removed, Path added, SimulatedContent content) {
    Change change = new Change(removed, added, content);
    change.applyTo(files);
    unsyncedChanges.add(change);
  }

  @Override
  public DiskFile open(Path file, Mode mode) throws IOException {
    if (mode != Mode.READ && !exists(file)) {
      before(Call.CREATE, file);
    }
    DiskFile opened;
    synchronized (this) {
      if (!files.containsKey(file)) {
        if (mode == Mode.READ || !directories.contains(file.getParent())) {
          throw new NoSuchFileException(file.toString());
        }
        requirePower();
        change(null, file, new SimulatedContent());
      }
      opened = new OpenFile(file, files.get(file));
      openFiles++;
    }
    if (mode == Mode.TRUNCATE && opened.size() > 0) {
      opened.truncate(0);
    }
    return opened;
  }

  @Override
  public synchronized boolean exists(Path path) {
    return files.containsKey(path) || directories.contains(path);
  }

  @Override
  public synchronized List<String> list(Path directory) {
    return Stream.concat(files.keySet().stream(), directories.stream())
        .filter(path -> directory.equals(path.getParent()))
        .map(path -> path.getFileName().toString())
        .sorted()
        .toList();
  }

  @Override
  public synchronized void createDirectories(Path directory) throws IOException {
    for (Path path = directory; !directories.contains(path); path = path.getParent()) {
      requirePower();
      directories.add(path);
    }
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    before(Call.RENAME, from);
    synchronized (this) {
      requirePower();
      if (!files.containsKey(from)) {
        throw new NoSuchFileException(from.toString());
      }
      change(from, to, files.get(from));
    }
  }

  @Override
  public void delete(Path path) throws IOException {
    before(Call.DELETE, path);
    synchronized (this) {
      requirePower();
      if (files.containsKey(path)) {
        change(path, null, files.get(path));
      } else if (list(path).isEmpty()) {
        directories.remove(path);
      } else {
        throw new DirectoryNotEmptyException(path.toString());
      }
    }
  }

  @Override
  public void syncDirectory(Path directory) throws IOException {
    before(Call.SYNC_DIRECTORY, directory);
    synchronized (this) {
      requirePower();
      for (Change change : unsyncedChanges) {
        if (change.directory().equals(directory)) {
          change.applyTo(syncedFiles);
        }
      }
      unsyncedChanges.removeIf(change -> change.directory().equals(directory));
    }
  }

  @Override
  public synchronized Space space(Path directory) {
    if (capacityBytes == Long.MAX_VALUE) {
      return new Space(capacityBytes, capacityBytes);
    }
    long used = files.values().stream().mapToLong(SimulatedContent::size).sum();
    return new Space(capacityBytes, Math.max(0, capacityBytes - used));
  }

  @Override
  public synchronized Closeable lock(Path file, boolean shared) throws IOException {
    if (!locks.add(file)) {
      throw new LockHeldException(file);
    }
    return () -> {
      synchronized (this) {
        locks.remove(file);
      }
    };
  }

  private final class OpenFile implements DiskFile {
    private final Path path;
    private final SimulatedContent content;
    private boolean closed;

    OpenFile(Path path, SimulatedContent content) {
      this.path = path;
      this.content = content;
    }

    private SimulatedContent content() {
      if (closed) {
        throw new AssertionError(path + " is used after it was closed");
      }
      return content;
    }

    @Override
    public long size() {
      synchronized (SimulatedDisk.this) {
        return content().size();
      }
    }

    @Override
    public int read(ByteBuffer target, long offset) {
      synchronized (SimulatedDisk.this) {
        return content().read(target, offset);
      }
    }

    @Override
    public void write(ByteBuffer source, long offset) throws IOException {
      before(Call.WRITE, path);
      synchronized (SimulatedDisk.this) {
        requirePower();
        long growth = offset + source.remaining() - content.size();
        long lacking = growth <= 0 ? 0 : growth - space(path).usableBytes();
        if (lacking > 0) {
          int fits = (int) Math.max(0, source.remaining() - lacking);
          content().write(source.slice(source.position(), fits), offset);
          throw new DiskFullException(path);
        }
        content().write(source, offset);
      }
    }

    @Override
    public void truncate(long size) throws IOException {
      before(Call.TRUNCATE, path);
      synchronized (SimulatedDisk.this) {
        requirePower();
        content().truncate(size);
      }
    }

    @Override
    public void sync() throws SyncFailedException {
      try {
        before(Call.SYNC, path);
        synchronized (SimulatedDisk.this) {
          requirePower();
          content().sync();
        }
      } catch (IOException e) {
        throw new SyncFailedException("cannot sync " + path + ": " + e);
      }
    }

    @Override
    public Mapping map(long offset, int length) throws IOException {
      ByteBuffer copy = Buffers.direct(length);
      readFully(copy, offset);
      copy.flip();
      return new Mapping() {
        @Override
        public ByteBuffer bytes() {
          return copy;
        }

        @Override
        public void close() {
          // Where a real mapping would kill the JVM, a late reader finds wrong bytes.
          copy.duplicate().clear().put(new byte[length]);
        }
      };
    }

    @Override
    public void close() {
      synchronized (SimulatedDisk.this) {
        openFiles -= closed ? 0 : 1;
        closed = true;
      }
    }

    @Override
    public String toString() {
      return path.toString();
    }
  }
}
