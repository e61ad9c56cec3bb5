package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.extent.io.Disk;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GateTest {
  @TempDir Path folder;

  private Gate gate;

  @BeforeEach
  void make() {
    gate = new Gate(new LogFiles(Disk.local(), folder), Duration.ofSeconds(1));
  }

  @Test
  void entriesThatAreSentAgainAreNotAcknowledgedBeforeTheirFirstCopiesAreSynced()
      throws IOException {
    CompletableFuture<String> synced = new CompletableFuture<>();
    gate.append(() -> synced);

    CompletableFuture<String> again =
        gate.append(() -> CompletableFuture.completedFuture("has them"));

    assertThat(again).isNotDone();
    synced.complete("synced");
    assertThat(again).isCompletedWithValue("has them");
  }

  @Test
  void aRefusedAppendFailsNoOther() throws IOException {
    assertThat(gate.append(() -> CompletableFuture.failedFuture(new IOException("not ready"))))
        .isCompletedExceptionally();

    assertThat(gate.append(() -> CompletableFuture.completedFuture("next")))
        .isCompletedWithValue("next");
  }

  @Test
  void aVoteWaitsForEntriesThatHavePassedTheirCheck() throws Exception {
    FutureTask<String> vote = new FutureTask<>(() -> gate.vote(() -> "granted"));
    Thread voter = new Thread(vote);

    gate.append(
        () -> {
          voter.start();
          await()
              .until(
                  voter::getState, Set.of(Thread.State.BLOCKED, Thread.State.TERMINATED)::contains);
          assertThat(vote).isNotDone();
          return new CompletableFuture<>();
        });

    assertThat(vote.get()).isEqualTo("granted");
  }
}
