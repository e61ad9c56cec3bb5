package io.extentd.extent.index.bogn;

import io.extentd.extent.index.Index;
import io.extentd.extent.index.TransactionContract;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Nested;

/** Bogn keeps the promises of every index, in each of its ways of holding data. */
class BognContractTest {
  private static final Settings DURABLE =
      Settings.of(Map.of("durable", true, "compacttick", "1ms", "filesize", "8KiB"));

  /** A durable index, which is flushed and merged during the transfers. */
  abstract static class OnDisk extends TransactionContract {
    abstract Settings settings();

    @Override
    protected Index newIndex(Path dir) {
      return Bogn.open(new SimulatedDisk(), Path.of("/test"), DURABLE.mixIn(settings()));
    }

    @Override
    protected void disturb() {
      ((Bogn) index).compact(true);
    }
  }

  @Nested
  class Volatile extends TransactionContract {
    @Override
    protected Index newIndex(Path dir) {
      return Bogn.open(dir.resolve("test"), Settings.EMPTY);
    }
  }

  @Nested
  class Logged extends OnDisk {
    @Override
    Settings settings() {
      return Settings.EMPTY;
    }
  }

  @Nested
  class LargerThanMemory extends OnDisk {
    @Override
    Settings settings() {
      return Settings.of(Map.of("dgm", true, "logpath", "none", "memory", "128KiB"));
    }
  }

  @Nested
  class WithAWorkingSet extends OnDisk {
    @Override
    Settings settings() {
      return Settings.of(
          Map.of("dgm", true, "workingset", true, "memstore", "mvcc", "bubt.valuelog", true));
    }
  }
}
