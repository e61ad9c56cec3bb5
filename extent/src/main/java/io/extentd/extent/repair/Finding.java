package io.extentd.extent.repair;

import io.extentd.ExtentId;
import io.extentd.extent.chunky.Gap;
import io.extentd.extent.io.DamageException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalLong;

/** Something that a verification or a repair has to tell. Ranges of addresses are inclusive. */
public sealed interface Finding {
  /** A file that is damaged or missing. What that costs, if anything, is told next. */
  record Damage(Path file, String problem) implements Finding {
    static Damage of(DamageException damage) {
      return new Damage(damage.file(), damage.problem());
    }
  }

  /**
   * Messages that cannot be read.
   *
   * @param messages how many, where each address had one; otherwise they are some of those in the
   *     range, and a repair counts them as a {@link Miscount}
   */
  record Loss(
      Path file, ExtentId extent, long firstAddress, long lastAddress, OptionalLong messages)
      implements Finding {
    static Loss of(Path file, ExtentId extent, Gap gap) {
      return new Loss(
          file, extent, gap.from(), gap.to() - 1, OptionalLong.of(gap.to() - gap.from()));
    }
  }

  /** A hole in the journal: changes to any extent, made between two times where those are known. */
  record LostChanges(Path file, Optional<Instant> after, Optional<Instant> before)
      implements Finding {}

  /** An extent that has other messages than the catalog counts. */
  record Miscount(ExtentId extent, long expected, long found) implements Finding {}

  /** An extent in which cancelled messages may show again, within its {@link Loss}es. */
  record LostCancels(ExtentId extent) implements Finding {}

  /** An extent whose name and settings are lost, under the name that a repair gives it. */
  record Nameless(ExtentId extent) implements Finding {}

  /** Addresses that lost changes may have given out, so that a repair leaves them unused. */
  record Skipped(ExtentId extent, long firstAddress, long lastAddress) implements Finding {}

  /** A damaged file that a repair has kept under another name. */
  record SetAside(Path file, Path keptAs) implements Finding {}
}
