package io.extentd.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

class AnswerTest {
  private final Answer<String> answer = new Answer<>();

  private static String onALoop(Callable<String> call) throws Exception {
    FutureTask<String> task = new FutureTask<>(call);
    ClientThread.loop(task).start();
    return task.get();
  }

  @Test
  void aWaitWithATimeoutIsRefusedOnTheEventLoopToo() {
    assertThatThrownBy(() -> onALoop(() -> answer.get(1, MILLISECONDS)))
        .hasMessageContaining("INVALID_ARGUMENT");
  }

  @Test
  void whatNeedsNoWaitIsAllowedOnTheEventLoop() throws Exception {
    assertThatThrownBy(() -> onALoop(() -> answer.get(0, MILLISECONDS)))
        .hasCauseInstanceOf(TimeoutException.class);
    answer.complete("done");
    assertThat(onALoop(() -> answer.get(1, MILLISECONDS))).isEqualTo("done");
  }
}
