package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.Message;
import io.extentd.extent.io.SimulatedDisk.Call;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class OfflineTest {
  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "TIMER"})
  void anOfflineHandleShowsACrashedStoreWholeAndChangesNothing(Kind kind) {
    for (int seed = 0; seed < 6; seed++) {
      Machine machine = new Machine();
      ExtentStore extent = machine.open(kind);
      for (int i = 0; i < 100 + seed * 17; i++) {
        extent.put(bytes("message " + i));
      }
      extent.purge(Machine.all(extent).get(50).address());
      List<Message> expected = Machine.all(extent);
      machine.cutPower(new Random(seed));
      machine.disk.intercept((call, path) -> assertThat(call).as("%s", path).isEqualTo(Call.SYNC));
      try (ExtentStore offline = machine.builder().openOffline(kind.id())) {
        assertThat(Machine.all(offline)).isEqualTo(expected);
        assertThat(offline.info().messages()).isEqualTo(expected.size());
        refused(ErrorCode.UNSUPPORTED, () -> offline.put(bytes("x")));
        refused(ErrorCode.UNSUPPORTED, () -> offline.purge(0));
      }
      assertThat(machine.disk.openFiles()).isZero();
    }
  }

  @Test
  void aFolderHasOneUserAtATime(@TempDir Path folder) {
    ExtentId id = Kind.CHUNKY.id();
    refused(ErrorCode.NOT_FOUND, () -> StoreManager.openOffline(folder, id));
    try (StoreManager store = StoreManager.open(folder)) {
      store.open(id, Kind.CHUNKY.options()).put(bytes("x"));
      refused(ErrorCode.LOCKED, () -> StoreManager.open(folder));
      refused(ErrorCode.LOCKED, () -> StoreManager.openOffline(folder, id));
    }
    refused(ErrorCode.NOT_FOUND, () -> StoreManager.openOffline(folder, ExtentId.named("other")));
    try (ExtentStore offline = StoreManager.openOffline(folder, id)) {
      assertThat(Machine.texts(offline)).containsExactly("x");
      refused(ErrorCode.LOCKED, () -> StoreManager.open(folder));
    }
    StoreManager.open(folder).close();
  }
}
