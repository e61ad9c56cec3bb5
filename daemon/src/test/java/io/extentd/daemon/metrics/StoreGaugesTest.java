package io.extentd.daemon.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import com.codahale.metrics.MetricRegistry;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.io.Disk;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreGaugesTest {
  private static StoreManager withOneLevel(Path folder) {
    try (StoreManager store = StoreManager.open(folder)) {
      store.open(ExtentId.of("keys"), OpenOptions.of(KeyPattern.RANDOM)).put(1, new byte[1]);
    }
    return StoreManager.open(folder);
  }

  @Test
  void aNodeAddsUpItsIndexesSizesButNotTheirLevels(@TempDir Path folder) {
    try (StoreManager one = withOneLevel(folder.resolve("1"));
        StoreManager other = withOneLevel(folder.resolve("2"))) {
      Overview node =
          new Overview(
              () -> List.of(one.overview(), other.overview()),
              new DataFolder(Disk.local(), folder),
              StoreConfig.of(Settings.EMPTY),
              InstantSource.system());

      assertThat(read(node, "store.index.levels")).isOne();
      assertThat(read(node, "store.index.bytes"))
          .isPositive()
          .isEqualTo(2 * read(one.overview(), "store.index.bytes"));
    }
  }

  private static long read(Overview stores, String gauge) {
    MetricRegistry registry = new MetricRegistry();
    new StoreGauges(stores, registry).close();
    return ((Number) registry.getGauges().get(gauge).getValue()).longValue();
  }
}
