package io.extentd.extent.repair;

import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A file in a data folder, as it lies on the disk.
 *
 * @param kind what its preamble says, if it has one that is intact
 * @param version the format version in that preamble, or else 0
 */
public record FolderFile(Path path, long bytes, Optional<FileKind> kind, int version) {
  // Not the locks: a process loses its lock when it closes any descriptor of the file.
  private static final Pattern OURS =
      Pattern.compile(
          "(checkpoint|manifest|stopped|repairing|next|[0-9a-f-]+\\.(journal|chunk|index|bubt))(\\..+)?");

  void checkVersion() {
    kind.ifPresent(known -> known.checkVersion(version, path));
  }

  /** Lists the store's files. The root may be a mount point, with much else in it. */
  static List<FolderFile> list(DataFolder folder) throws IOException {
    List<FolderFile> files = new ArrayList<>();
    for (Path directory :
        List.of(folder.root(), folder.journal(), folder.chunks(), folder.index())) {
      files.addAll(list(folder.disk(), directory));
    }
    return files;
  }

  static List<FolderFile> list(Disk disk, Path directory) throws IOException {
    List<FolderFile> files = new ArrayList<>();
    for (String name : disk.list(directory)) {
      if (OURS.matcher(name).matches()) {
        read(disk, directory.resolve(name)).ifPresent(files::add);
      }
    }
    return files;
  }

  private static Optional<FolderFile> read(Disk disk, Path path) throws IOException {
    try (DiskFile file = disk.open(path, Disk.Mode.READ)) {
      ByteBuffer start = Buffers.heap(FileKind.PREAMBLE_BYTES);
      file.read(start, 0);
      Optional<FileKind> kind = FileKind.of(start.flip());
      int version = kind.isPresent() ? FileKind.versionIn(start) : 0;
      return Optional.of(new FolderFile(path, file.size(), kind, version));
    } catch (NoSuchFileException e) {
      return Optional.empty(); // A merge has removed it meanwhile.
    }
  }
}
