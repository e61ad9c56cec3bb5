package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** An index with the files that only the library makes: a value log and a log of writes. */
final class IndexFixture {
  private static final int ENTRIES = 100;
  private static final Settings SETTINGS =
      Settings.of(
          Map.of(
              "durable",
              true,
              "dgm",
              true,
              "autocommit",
              0,
              "bubt.valuelog",
              true,
              "bubt.zblocksize",
              128,
              "bubt.mblocksize",
              128));

  private IndexFixture() {}

  static void record(Path folder) throws IOException {
    try (Bogn index = Bogn.open(folder, SETTINGS)) {
      for (int i = 0; i < ENTRIES; i++) {
        index.set(bytes("key " + i), bytes("value " + i));
      }
      index.tombstone(bytes("key 0"));
      index.commit(bytes("application data")).join();
      index.set(bytes("key 1"), bytes("logged"));
      index.tombstone(bytes("key 2"));
      index.delete(bytes("key 3"));
    }
    Files.delete(folder.resolve("lock"));
  }

  static void check(Path folder) {
    try (Bogn index = Bogn.open(folder, SETTINGS)) {
      index.validate();
      assertThat(index.applicationData()).isEqualTo(bytes("application data"));
      assertThat(index.get(bytes("key 1")).orElseThrow().value()).isEqualTo(bytes("logged"));
      for (int i : new int[] {0, 2, 3}) {
        assertThat(index.get(bytes("key " + i)).filter(entry -> !entry.deleted())).isEmpty();
      }
      for (int i = 4; i < ENTRIES; i++) {
        assertThat(index.get(bytes("key " + i)).orElseThrow().value())
            .isEqualTo(bytes("value " + i));
      }
    }
  }
}
