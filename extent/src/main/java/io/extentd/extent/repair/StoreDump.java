package io.extentd.extent.repair;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.Position;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.io.Disk;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;

/**
 * Shows a stopped store as its next start would find it, reading on past damage, and changes
 * nothing. It throws what {@link StoreRepair} does.
 */
public final class StoreDump {
  /** What can be shown, in the order in which it is. */
  public enum Part {
    /** The catalog, with the named consumers. */
    EXTENTS,
    FILES,
    /** The commands after the checkpoint. */
    JOURNAL,
    MESSAGES
  }

  /**
   * What to show.
   *
   * @param extent the only extent of interest, if there is one
   * @param from the lowest address of the messages
   * @param before the end of their addresses
   * @param count the most messages of each extent, unsigned
   */
  public record Selection(
      Set<Part> parts, Optional<ExtentId> extent, long from, long before, long count) {
    public static final Selection ALL =
        new Selection(EnumSet.allOf(Part.class), Optional.empty(), 0, Position.EOX, -1);

    public Selection {
      parts = Set.copyOf(parts);
    }
  }

  private final StoppedStore store;
  private final StoreConfig config = StoreConfig.of(Settings.EMPTY).withoutIndexWrites();

  public StoreDump(Path directory) {
    this(Disk.local(), directory);
  }

  public StoreDump(Disk disk, Path directory) {
    store = new StoppedStore(disk, directory);
  }

  /**
   * Reads what is selected, and returns whether it met no damage.
   *
   * @throws ExtentException {@link ErrorCode#NOT_FOUND} if the selected extent does not exist;
   *     {@link ErrorCode#CORRUPT}, after the files and the journal, if the index cannot be opened
   */
  public boolean run(Selection selection, DumpListener listener) {
    return run(ReplicaLog.NONE, selection, listener);
  }

  /** Shows a replica, with what its log adds. Internal: for the daemon. */
  public boolean run(ReplicaLog log, Selection selection, DumpListener listener) {
    return store.read(
        view -> new Dumping(store.folder(), log, selection, listener).run(view, config));
  }
}
