package io.extentd.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.Backup;
import io.extentd.BackupListener;
import io.extentd.ExtentException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Copies a cluster into a folder, one group after another. The folder is marked as unfinished until
 * it has them all. Not thread-safe.
 *
 * <pre>
 * cluster-backup      two lines: "extentd cluster backup 1", and the number of groups
 * group-1/ group-2/   each a replica's store
 * </pre>
 */
public final class ClusterCopy {
  /** The file that says how many groups there are. */
  public static final String INDEX = "cluster-backup";

  /** Its first line, up to the format's version. */
  public static final String HEADING = "extentd cluster backup ";

  public static final int VERSION = 1;

  private final Path root;
  private final int groups;
  private final BackupListener listener;
  private int files;
  private long bytes;
  private @Nullable ExtentException firstDamage;

  private ClusterCopy(Path root, int groups, BackupListener listener) {
    this.root = root;
    this.groups = groups;
    this.listener = listener;
  }

  /** Returns where a backup has a group's store. */
  public static Path partIn(Path root, int group) {
    return root.resolve("group-" + group);
  }

  /** Returns what the {@link #INDEX} holds. */
  public static String index(int groups) {
    return HEADING + VERSION + "\n" + groups + "\n";
  }

  /** As {@link Copy#make}, with a snapshot of each group from 1 up. */
  public static Backup make(
      Path directory, int groups, IntFunction<Pieces> snapshots, BackupListener listener) {
    Path root = directory.toAbsolutePath();
    try {
      BackupFolder.requireUnused(root);
      return new ClusterCopy(root, groups, listener).run(snapshots);
    } catch (IOException e) {
      throw Copy.named(e, root);
    }
  }

  private Backup run(IntFunction<Pieces> snapshots) throws IOException {
    // The first snapshot comes before the folder, so that a refusal leaves nothing behind.
    Pieces first = snapshots.apply(1);
    BackupFolder folder;
    try {
      folder = BackupFolder.claim(root);
    } catch (IOException | RuntimeException e) {
      first.close();
      throw e;
    }
    try (folder) {
      for (int group = 1; group <= groups; group++) {
        try (Pieces pieces = group == 1 ? first : snapshots.apply(group)) {
          copy(group, pieces);
        }
      }
      folder.startFile(INDEX);
      folder.append(UTF_8.encode(index(groups)));
      folder.finish();
    } catch (IOException e) {
      throw Copy.unfinished(Copy.named(e, root), root);
    } catch (ExtentException e) {
      throw Copy.unfinished(e, root);
    }
    if (firstDamage != null) {
      throw firstDamage;
    }
    return new Backup(files, bytes);
  }

  private void copy(int group, Pieces pieces) throws IOException {
    Path path = partIn(root, group);
    // A snapshot that waits its turn would be given up, so later groups count as the mean so far.
    long knownBytes = bytes + pieces.bytes();
    long totalBytes = knownBytes + knownBytes / group * (groups - group);
    try (BackupFolder folder = BackupFolder.claim(path)) {
      Copy copy = new Copy(pieces, folder);
      Backup part = copy.fill((copied, total) -> listener.onProgress(bytes + copied, totalBytes));
      files += part.files();
      bytes += part.bytes();
      firstDamage = firstDamage != null ? firstDamage : copy.damage(path);
    }
  }
}
