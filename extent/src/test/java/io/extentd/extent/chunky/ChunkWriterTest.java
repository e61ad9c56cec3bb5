package io.extentd.extent.chunky;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.io.SimulatedDisk.Call;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;

class ChunkWriterTest {
  private static final Path DIRECTORY = Path.of("/chunks");

  /** The kernel tells of a failed write-back once, so the checkpoint's own sync would succeed. */
  @Test
  void aCheckpointHearsOfASyncThatFailsBesideIt() throws IOException {
    SimulatedDisk disk = new SimulatedDisk();
    disk.createDirectories(DIRECTORY);
    Set<ChunkId> chunks = Set.of(new ChunkId(1, 0));
    Chunky.Threads inline = new Chunky.Threads(Runnable::run, Runnable::run);
    try (Chunky chunky = new Chunky(disk, DIRECTORY, 4096, 4, inline)) {
      FutureTask<Boolean> checkpoint =
          new FutureTask<>(() -> chunky.writer().syncTaken(chunks, () -> false));
      Thread background = new Thread(checkpoint);
      disk.intercept(
          (call, path) -> {
            if (call == Call.SYNC && background.getState() == Thread.State.NEW) {
              background.start();
              await()
                  .until(
                      () -> checkpoint.isDone() || background.getState() == Thread.State.BLOCKED);
              throw new SyncFailedException("as the test has it");
            }
          });

      assertThatThrownBy(() -> chunky.writer().sync(chunks))
          .isInstanceOf(SyncFailedException.class);

      assertThatThrownBy(checkpoint::get).hasCauseInstanceOf(SyncFailedException.class);
    }
  }
}
