package io.extentd.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The folder that a backup fills, with files that only their owner can read. Not thread-safe.
 *
 * <p>Its marker is durable before any other file is made, and goes once all of them are durable. A
 * store refuses a folder that has it, so no failure leaves a part that passes for the whole.
 */
public final class BackupFolder implements Closeable {
  /** The name of the file that marks a copy as unfinished. */
  public static final String MARKER = "backup.unfinished";

  private static final String MARKER_TEXT =
      "This backup is under way or was cut short. It is not a store: do not use it.\n";

  /** A sync of more could take so long that the daemon gives the snapshot up. */
  private static final int MAX_UNSYNCED_BYTES = 64 << 20;

  private final Path root;
  private final Set<Path> folders = new HashSet<>();
  private @Nullable FileChannel file;
  private long unsyncedBytes;

  private BackupFolder(Path root) {
    this.root = root;
  }

  /** Refuses a path that is neither missing nor an empty folder, and changes nothing. */
  static void requireUnused(Path root) throws IOException {
    if (!Files.exists(root)) {
      return;
    }
    if (!Files.isDirectory(root)) {
      throw refusal(root + " is a file; name a new or empty folder");
    }
    if (Files.exists(root.resolve(MARKER))) {
      throw refusal(root + " holds an unfinished backup; remove it, or name another folder");
    }
    try (Stream<Path> entries = Files.list(root)) {
      if (entries.findAny().isPresent()) {
        throw refusal(root + " is not empty; name a new or empty folder");
      }
    }
  }

  private static ExtentException refusal(String detail) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, detail);
  }

  /** Makes the folder if need be, and marks it. Of two backups that race for it, one fails. */
  static BackupFolder claim(Path root) throws IOException {
    requireUnused(root);
    createDurably(root);
    try (BackupFolder marking = new BackupFolder(root)) {
      marking.startFile(MARKER);
      marking.append(UTF_8.encode(MARKER_TEXT));
      marking.endFile();
    }
    sync(root);
    return new BackupFolder(root);
  }

  private static void createDurably(Path folder) throws IOException {
    Path parent = folder.getParent();
    if (parent != null && !Files.isDirectory(folder)) {
      createDurably(parent);
      Files.createDirectories(folder, OwnerOnly.folder(folder));
      sync(parent);
    }
  }

  /** Ends the file before, and starts one that must be new. The name has been checked. */
  void startFile(String name) throws IOException {
    endFile();
    Path path = root.resolve(name);
    Path folder = path.resolveSibling("");
    if (folders.add(folder)) {
      createDurably(folder);
    }
    file = FileChannel.open(path, Set.of(WRITE, CREATE_NEW), OwnerOnly.file(path));
  }

  void append(ByteBuffer bytes) throws IOException {
    if (file == null) {
      throw new IllegalStateException("no file has been started");
    }
    while (bytes.hasRemaining()) {
      unsyncedBytes += file.write(bytes);
    }
    if (unsyncedBytes >= MAX_UNSYNCED_BYTES) {
      file.force(false);
      unsyncedBytes = 0;
    }
  }

  private void endFile() throws IOException {
    if (file != null) {
      file.force(true);
      unsyncedBytes = 0;
      close();
    }
  }

  /** Makes the copy durable, and only then takes the marker away. */
  void finish() throws IOException {
    endFile();
    for (Path folder : folders) {
      sync(folder);
    }
    Files.delete(root.resolve(MARKER));
    sync(root);
  }

  @Override
  public void close() throws IOException {
    FileChannel open = file;
    file = null;
    if (open != null) {
      open.close();
    }
  }

  private static void sync(Path folder) throws IOException {
    try (FileChannel channel = FileChannel.open(folder, READ)) {
      channel.force(true);
    }
  }
}
