package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.AssignedKeys;
import io.extentd.daemon.cli.InProcessRun.Gate;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class FollowCommandsTest extends WithDaemon {
  @Test
  void tailPrintsTheBacklogThenFollowsAndEndsWithTheSeal() {
    extentd("put live", "old").succeeds();
    Run tail = extentd("tail live");
    tail.awaitLines(1);
    extentd("put live", "new").succeeds();
    tail.awaitLines(2);
    extentd("seal live").succeeds();
    assertThat(tail.succeeds()).containsExactly("old", "new");
  }

  @Test
  void tailStartsAtAnAddressATimeOrTheEnd() {
    Instant now = Instant.now();
    for (int hours = 3; hours > 0; hours--) {
      long key = AssignedKeys.firstAt(now.minus(Duration.ofHours(hours)));
      extentd("put starts --jsonl", "{\"key\":%d,\"value\":\"%dh\"}".formatted(key, hours))
          .succeeds();
    }
    extentd("seal starts").succeeds();
    assertThat(extentd("tail starts --from first --count 1").succeeds()).containsExactly("3h");
    assertThat(extentd("tail starts --from 1").succeeds()).containsExactly("2h", "1h");
    assertThat(extentd("tail starts --from end").succeeds()).isEmpty();
    assertThat(extentd("tail starts --since 90m").succeeds()).containsExactly("1h");
    assertThat(extentd("tail starts --since " + now.minus(Duration.ofHours(2))).succeeds())
        .containsExactly("2h", "1h");
  }

  @Test
  void aNamedConsumerCommitsExactlyWhatItPrintedAtItsCountAndOnASignal() {
    extentd("put work", "a\nb\nc\nd").succeeds();
    assertThat(extentd("tail work --consumer w --count 1").succeeds()).containsExactly("a");
    InProcessRun signalled = extentd("tail work --consumer w");
    signalled.awaitLines(3);
    assertThat(signalled.signal().succeeds()).containsExactly("b", "c", "d");
    extentd("put work", "e").succeeds();
    assertThat(extentd("tail work --consumer w --from first --count 1").succeeds())
        .containsExactly("e");
  }

  @Test
  void aNamedConsumerDoesNotCommitWhatItCouldNotPrint() {
    extentd("put unprinted", "a").succeeds();
    extentd("tail unprinted --consumer w", Gate.failing("Broken pipe")).succeeds();
    extentd("tail unprinted --consumer w", Gate.failing("No space left on device"))
        .fails(1, "IO_ERROR");
    assertThat(extentd("tail unprinted --consumer w --count 1").succeeds()).containsExactly("a");
  }

  @Test
  void aSecondHolderOfTheNameEndsTheFirst() {
    extentd("put shared", "a").succeeds();
    Run first = extentd("tail shared --consumer w");
    first.awaitLines(1);
    InProcessRun second = extentd("tail shared --consumer w");
    first.fails(1, "TAKEN_OVER");
    second.signal().succeeds();
  }

  @Test
  void tailNotesThatAPurgeOvertookIt() {
    extentd("put overtaken", ("x".repeat(1 << 20) + "\n").repeat(16) + "kept").succeeds();
    extentd("seal overtaken").succeeds();
    CompletableFuture<Void> printing = new CompletableFuture<>();
    CompletableFuture<Void> purged = new CompletableFuture<>();
    Run tail =
        extentd(
            "tail overtaken",
            () -> {
              printing.complete(null);
              purged.join();
            });
    Run.until(printing::isDone);
    extentd("purge overtaken 15").succeeds();
    purged.complete(null);

    assertThat(tail.status()).isZero();
    assertThat(tail.errors()).contains("up to address 15 were purged").hasLineCount(1);
    assertThat(tail.lines()).hasSizeLessThan(17).endsWith("kept");
  }

  @Test
  void tailRidesOutARestartWithNoGapAndNoRepeat() {
    extentd("put restarted", "before").succeeds();
    Run plain = extentd("tail restarted --count 2");
    Run named = extentd("tail restarted --count 2 --consumer w");
    plain.awaitLines(1);
    named.awaitLines(1);
    restartDaemon();
    extentd("put restarted", "after").succeeds();
    assertThat(plain.succeeds()).containsExactly("before", "after");
    assertThat(named.succeeds()).containsExactly("before", "after");
  }

  @Test
  void watchShowsPutsRemovalsAndTheDeletion() {
    extentd("create watched --keys random").succeeds();
    Run people = extentd("watch watched").ready();
    Run programs = extentd("watch watched --json --count 2").ready();
    extentd("put watched --jsonl", "{\"key\":7,\"value\":\"a\"}").succeeds();
    extentd("cancel watched 7").succeeds();
    assertThat(programs.succeeds())
        .containsExactly(
            "{\"address\":\"7\",\"key\":\"7\"}",
            "{\"address\":\"7\",\"key\":\"18446744073709551615\"}");
    extentd("delete watched").succeeds();
    people.fails(1, "DELETED");
    assertThat(people.lines())
        .containsExactly("address 7, key 7", "purged or cancelled at address 7", "deleted");
  }
}
