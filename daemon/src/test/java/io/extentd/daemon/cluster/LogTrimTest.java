package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

class LogTrimTest {
  private static final OptionalLong NO_LOAN = OptionalLong.empty();

  private final LogTrim trim = new LogTrim(1000);

  @Test
  void aCheckpointThatAllMembersHavePassedFreesTheLog() {
    trim.checkpointed(10);
    trim.checkpointed(20);

    assertThat(trim.advance(15, NO_LOAN)).hasValue(10);
    assertThat(trim.advance(15, NO_LOAN)).isEmpty();
    assertThat(trim.advance(20, NO_LOAN)).hasValue(20);
  }

  @Test
  void aMemberThatIsBehindKeepsTheLogOnlyUpToTheBound() {
    trim.checkpointed(10);
    trim.grown(900, 0);
    assertThat(trim.advance(0, NO_LOAN)).isEmpty();

    trim.grown(100, 0);
    assertThat(trim.advance(0, NO_LOAN)).hasValue(10);
  }

  @Test
  void aMemberThatFetchesASnapshotKeepsMoreButNotAll() {
    OptionalLong loan = OptionalLong.of(1 << 30);
    trim.checkpointed(10);
    trim.grown(1 << 30, 0);
    assertThat(trim.advance(0, loan)).isEmpty();

    trim.grown(1 << 30, 0);
    assertThat(trim.advance(0, loan)).hasValue(10);
  }

  @Test
  void aBurstIsFollowedByOneEmptyRound() {
    long minute = SECONDS.toNanos(60);
    trim.grown(10, 0);
    assertThat(trim.takeQuiet(1)).isFalse();
    assertThat(trim.takeQuiet(minute)).isTrue();

    trim.grown(0, minute);
    assertThat(trim.takeQuiet(2 * minute)).isFalse();
  }

  @Test
  void checkpointsOfAReplacedStoreFreeNothing() {
    trim.checkpointed(10);
    trim.restart(50);
    trim.checkpointed(40);

    assertThat(trim.advance(100, NO_LOAN)).isEmpty();
  }
}
