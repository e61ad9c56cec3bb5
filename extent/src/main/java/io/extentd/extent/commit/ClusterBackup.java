package io.extentd.extent.commit;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.ClusterCopy;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A cluster's backup, as {@link ClusterCopy} writes it: a replica's store for each group. Its text
 * file gains a third line, the stage, while those parts are joined. Immutable.
 */
public record ClusterBackup(DataFolder folder, int groups, Stage stage) {
  private static final Pattern HEADING =
      Pattern.compile(Pattern.quote(ClusterCopy.HEADING) + "([0-9]{1,9})\n");
  private static final Pattern BODY = Pattern.compile("([1-9][0-9]{0,4})\n(?:(joining|joined)\n)?");
  private static final int MAX_BYTES = 256;

  /** How far the {@link BackupJoin} has come. */
  public enum Stage {
    /** There are only the parts. */
    COPIED,
    /** The parts are whole, and the store beside them counts for nothing. */
    JOINING,
    /** The store is whole, and what is left of the parts counts for nothing. */
    JOINED
  }

  /** Returns the backup in a folder, as long as its parts are what holds the data. */
  public static Optional<ClusterBackup> unjoined(DataFolder folder) throws IOException {
    return find(folder).filter(backup -> backup.stage != Stage.JOINED);
  }

  /** Refuses a folder whose parts have yet to become a store. */
  public static void requireNoParts(DataFolder folder) throws IOException {
    if (unjoined(folder).isPresent()) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          folder.root()
              + " is a cluster's backup, with a store for each group; serve it once, which joins them");
    }
  }

  static Optional<ClusterBackup> find(DataFolder folder) throws IOException {
    Path file = folder.clusterBackup();
    if (!folder.disk().exists(file)) {
      return Optional.empty();
    }
    folder.requireNoUnfinishedBackup();
    ByteBuffer bytes = Buffers.heap(MAX_BYTES);
    try (DiskFile in = folder.disk().open(file, Disk.Mode.READ)) {
      in.read(bytes, 0);
    }
    ClusterBackup backup = parse(folder, US_ASCII.decode(bytes.flip()));
    // The file has no checksum, and a lower count would leave groups out in silence.
    if (folder.disk().exists(backup.part(backup.groups + 1).root())) {
      throw malformed(file, "it counts fewer groups than there are");
    }
    return Optional.of(backup);
  }

  private static ClusterBackup parse(DataFolder folder, CharSequence text) {
    Path file = folder.clusterBackup();
    Matcher heading = HEADING.matcher(text);
    if (!heading.lookingAt()) {
      throw malformed(file, "it does not start with a valid header");
    }
    int version = Integer.parseInt(heading.group(1));
    if (version != ClusterCopy.VERSION) {
      throw Failures.unsupportedVersion(file, version, ClusterCopy.VERSION);
    }
    Matcher body = BODY.matcher(text).region(heading.end(), text.length());
    if (!body.matches()) {
      throw malformed(file, "it does not say how many groups there are");
    }
    String stage = body.group(2);
    return new ClusterBackup(
        folder,
        Integer.parseInt(body.group(1)),
        stage == null ? Stage.COPIED : Stage.valueOf(stage.toUpperCase(Locale.ROOT)));
  }

  private static ExtentException malformed(Path file, String problem) {
    return new ExtentException(
        ErrorCode.CORRUPT,
        "%s is damaged: %s; it should have two lines, \"%s%d\" and the number of groups"
            .formatted(file, problem, ClusterCopy.HEADING, ClusterCopy.VERSION));
  }

  /** Returns the store of a group, from 1 up. */
  public DataFolder part(int group) {
    return new DataFolder(folder.disk(), ClusterCopy.partIn(folder.root(), group));
  }

  /** Durably notes a stage, and with it every other change of the names in the root folder. */
  void mark(Stage reached) throws IOException {
    String text = ClusterCopy.index(groups) + reached.name().toLowerCase(Locale.ROOT) + "\n";
    folder.disk().replace(folder.clusterBackup(), US_ASCII.encode(text));
  }
}
