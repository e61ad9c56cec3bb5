package io.extentd.extent.io;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.extentd.backup.OwnerOnly;
import java.io.Closeable;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The machine's file system. */
final class LocalDisk implements Disk {
  static final LocalDisk INSTANCE = new LocalDisk();

  // POSIX drops a process's lock when it closes any descriptor of the file, so a second attempt
  // from this process must be refused before it opens one.
  private final Set<Path> locked = ConcurrentHashMap.newKeySet();

  private LocalDisk() {}

  @Override
  public DiskFile open(Path file, Mode mode) throws IOException {
    return LocalFile.open(file, mode);
  }

  @Override
  public boolean exists(Path path) {
    return Files.exists(path);
  }

  @Override
  public List<String> list(Path directory) throws IOException {
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.map(entry -> String.valueOf(entry.getFileName())).sorted().toList();
    } catch (NoSuchFileException e) {
      return List.of();
    }
  }

  @Override
  public boolean createDirectory(Path directory) throws IOException {
    try {
      Files.createDirectory(directory, OwnerOnly.folder(directory));
      return true;
    } catch (IOException e) {
      if (!Files.isDirectory(directory)) {
        throw LocalFile.classify(e, directory);
      }
    }
    // We made nothing in a parent that is closed to us, and it may not allow a sync either.
    Path parent = directory.resolve("..");
    if (!Files.isWritable(parent) || !Files.isReadable(parent)) {
      return false;
    }
    try (Stream<Path> entries = Files.list(directory)) {
      return entries.findAny().isEmpty();
    }
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    try {
      Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw LocalFile.classify(e, to);
    }
  }

  @Override
  public void delete(Path path) throws IOException {
    Files.deleteIfExists(path);
  }

  @Override
  public void syncDirectory(Path directory) throws IOException {
    try (FileChannel channel = FileChannel.open(directory, READ)) {
      try {
        channel.force(true);
      } catch (IOException e) {
        throw new SyncFailedException("cannot sync " + directory + ": " + e);
      }
    }
  }

  @Override
  public Space space(Path directory) {
    java.io.File path = directory.toFile();
    return new Space(path.getTotalSpace(), path.getUsableSpace());
  }

  @Override
  public Closeable lock(Path file, boolean shared) throws IOException {
    Path real = file.toAbsolutePath().resolveSibling("").toRealPath().resolve(file.getFileName());
    if (!locked.add(real)) {
      throw new LockHeldException(file);
    }
    try {
      FileChannel channel = lockedChannel(file, shared);
      return () -> {
        channel.close();
        locked.remove(real);
      };
    } catch (IOException e) {
      locked.remove(real);
      throw e;
    }
  }

  private static FileChannel lockedChannel(Path file, boolean shared) throws IOException {
    FileChannel channel =
        shared
            ? FileChannel.open(file, READ)
            : LocalFile.createPrivate(file, WRITE, StandardOpenOption.CREATE);
    try {
      if (channel.tryLock(0, Long.MAX_VALUE, shared) == null) {
        throw new LockHeldException(file);
      }
      return channel;
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }
}
