package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CommitsTest {
  private final List<Long> sent = new ArrayList<>();
  private final List<CompletableFuture<Void>> answers = new ArrayList<>();
  private final Commits commits =
      new Commits(
          address -> {
            sent.add(address);
            answers.add(new CompletableFuture<>());
            return answers.get(answers.size() - 1);
          });

  @Test
  void theLatestPositionFollowsTheCommitUnderWayWithNoFurtherCall() {
    commits.advanceTo(1);
    commits.advanceTo(2);
    commits.advanceTo(3);
    assertThat(sent).containsExactly(1L);
    answers.get(0).complete(null);
    assertThat(sent).containsExactly(1L, 3L);
  }

  @Test
  void aFailedCommitIsReported() {
    commits.advanceTo(1);
    commits.advanceTo(2);
    answers.get(0).completeExceptionally(new ExtentException(ErrorCode.DISK_FULL, "full"));
    assertThatThrownBy(() -> commits.advanceTo(3)).hasMessage("DISK_FULL: full");
    assertThatThrownBy(commits::close).hasMessage("DISK_FULL: full");
  }
}
