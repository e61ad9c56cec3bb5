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
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.agrona.collections.Hashing;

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

  /** As an {@link Interceptor}, for reads. */
  public interface ReadInterceptor {
    void before(Path path) throws IOException;
  }

  /** From an interceptor, fails a write after a share of its bytes. */
  public static final class ShortWrite extends IOException {
    private static final long serialVersionUID = 1L;

    private final double share;

    public ShortWrite(double share) {
      super("Input/output error");
      this.share = share;
    }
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
  private final Set<Path> syncedDirectories = new TreeSet<>(directories);
  private final Set<Path> locks = new HashSet<>();
  private volatile Interceptor interceptor = (call, path) -> {};
  private volatile ReadInterceptor readInterceptor = path -> {};
  private volatile BooleanSupplier ignoresSync = () -> false;
  private long callsUntilCut = Long.MAX_VALUE;
  private long capacityBytes = Long.MAX_VALUE;
  private int openFiles;

  /** Cuts the power once this many more changing calls have been made. */
  public synchronized void cutPowerAfter(long calls) {
    callsUntilCut = calls;
  }

  /** Refuses every later change. */
  public synchronized void cutPower() {
    callsUntilCut = -1;
  }

  public synchronized boolean hasPower() {
    return callsUntilCut >= 0;
  }

  /** Cuts the power, if it is still on, and returns the disk as the next boot finds it. */
  public synchronized SimulatedDisk reboot(Random random) {
    cutPower();
    Map<Path, SimulatedContent> names = new TreeMap<>(syncedFiles);
    double share = SimulatedContent.share(random);
    for (Change change : unsyncedChanges) {
      if (random.nextDouble() < share) {
        change.applyTo(names);
      }
    }
    SimulatedDisk next = new SimulatedDisk();
    Set<Path> known = new TreeSet<>(directories);
    known.addAll(syncedDirectories);
    for (Path path : known) {
      Set<Path> winner = random.nextDouble() < share ? directories : syncedDirectories;
      if (winner.contains(path) && path.getParent() != null && next.exists(path.getParent())) {
        next.directories.add(path);
      }
    }
    // Each file has its own draws, so that its fate does not depend on what other threads wrote.
    long salt = random.nextLong();
    names.forEach(
        (path, content) -> {
          if (next.directories.contains(path.getParent())) {
            next.files.put(path, content.afterPowerCut(randomFor(path, salt)));
          }
        });
    next.syncedFiles.putAll(next.files);
    next.syncedDirectories.addAll(next.directories);
    return next;
  }

  private static Random randomFor(Path path, long salt) {
    return new Random(Hashing.hash(salt + path.toString().hashCode()));
  }

  /**
   * Returns the disk as the next process finds it when this one is killed: all writes are there,
   * and those that were not synced can still be lost. This disk refuses every later change.
   */
  public synchronized SimulatedDisk kill() {
    cutPower();
    Map<SimulatedContent, SimulatedContent> copies = new HashMap<>();
    SimulatedDisk next = new SimulatedDisk();
    next.directories.addAll(directories);
    next.syncedDirectories.addAll(syncedDirectories);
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
    files.get(file).failSync();
  }

  /** As {@link #forgetUnsynced}, once some of the writes are stored. The file may have gone. */
  public synchronized void failSync(Path file, Random random) {
    if (hasPower() && files.containsKey(file)) {
      files.get(file).writeBack(random);
      forgetUnsynced(file);
    }
  }

  /** Stores some of the sectors that are not synced, as the kernel may at any time. */
  public synchronized void writeBack(long salt) {
    if (hasPower()) {
      files.forEach((path, content) -> content.writeBack(randomFor(path, salt)));
    }
  }

  /** Empties the page cache of all that looks clean, which loses what a failed sync left there. */
  public synchronized void evict() {
    files.values().forEach(SimulatedContent::evict);
  }

  public void intercept(Interceptor interceptor) {
    this.interceptor = interceptor;
  }

  public void interceptReads(ReadInterceptor interceptor) {
    readInterceptor = interceptor;
  }

  /** Has a sync of a file or a directory do nothing whenever this says so, on its thread. */
  public void ignoreSyncs(BooleanSupplier when) {
    ignoresSync = when;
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
      try {
        opened.truncate(0);
      } catch (IOException e) {
        opened.close();
        throw e;
      }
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
  public boolean createDirectory(Path directory) throws IOException {
    if (exists(directory)) {
      return list(directory).isEmpty();
    }
    before(Call.CREATE, directory);
    synchronized (this) {
      requirePower();
      directories.add(directory);
    }
    return true;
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
    if (ignoresSync.getAsBoolean()) {
      return;
    }
    before(Call.SYNC_DIRECTORY, directory);
    synchronized (this) {
      requirePower();
      for (Change change : unsyncedChanges) {
        if (change.directory().equals(directory)) {
          change.applyTo(syncedFiles);
        }
      }
      unsyncedChanges.removeIf(change -> change.directory().equals(directory));
      syncedDirectories.removeIf(path -> directory.equals(path.getParent()));
      directories.stream()
          .filter(path -> directory.equals(path.getParent()))
          .forEach(syncedDirectories::add);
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
    private int failedSyncsSeen;
    private boolean closed;

    OpenFile(Path path, SimulatedContent content) {
      this.path = path;
      this.content = content;
      failedSyncsSeen = content.failedSyncs();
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
    public int read(ByteBuffer target, long offset) throws IOException {
      readInterceptor.before(path);
      synchronized (SimulatedDisk.this) {
        return content().read(target, offset);
      }
    }

    @Override
    public void write(ByteBuffer source, long offset) throws IOException {
      try {
        before(Call.WRITE, path);
      } catch (ShortWrite e) {
        put(source.slice(source.position(), (int) (source.remaining() * e.share)), offset);
        throw e;
      }
      put(source, offset);
    }

    private void put(ByteBuffer source, long offset) throws IOException {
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
      if (ignoresSync.getAsBoolean()) {
        return;
      }
      try {
        before(Call.SYNC, path);
        synchronized (SimulatedDisk.this) {
          requirePower();
          content().sync();
          // Linux reports a failure once to each descriptor that was open at the time.
          if (failedSyncsSeen != content.failedSyncs()) {
            failedSyncsSeen = content.failedSyncs();
            throw new IOException("Input/output error");
          }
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
