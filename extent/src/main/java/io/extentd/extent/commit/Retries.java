package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.extent.state.Answers;
import io.extentd.extent.state.Command;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes a tagged change happen once. Its answer is logged in the same journal record as the change,
 * so after a crash the store has both or neither.
 */
final class Retries {
  /** A change that is answered with positions. */
  interface Change {
    Positions decide(Round round) throws IOException;
  }

  private Retries() {}

  static Request.Decision<Positions> once(RequestTag tag, Change change) {
    Objects.requireNonNull(tag, "tag");
    return round -> {
      Positions earlier = tag.isPresent() ? earlierAnswer(round, tag) : null;
      if (earlier != null) {
        return () -> earlier;
      }
      round.requireAfterCommit(() -> checkOrder(round, tag));
      Positions answer = change.decide(round);
      if (tag.isPresent()) {
        round.log(new Command.Answer(tag, answer));
      }
      return () -> answer;
    };
  }

  private static @Nullable Positions earlierAnswer(Round round, RequestTag tag) {
    if (round.answers(tag.producer(), tag.sequence())) {
      round.commit();
    }
    Answers answers = round.machine.answers();
    if (!answers.isRegistered(tag.producer())) {
      throw new ExtentException(
          ErrorCode.PRODUCER_EXPIRED, "the store does not know this producer; register a new one");
    }
    Positions earlier = answers.find(tag.producer(), tag.sequence());
    if (earlier == null) {
      checkOrder(round, tag);
    }
    return earlier;
  }

  /** Refuses a request that is stale, or whose forerunner was not carried out. */
  private static void checkOrder(Round round, RequestTag tag) {
    Answers answers = round.machine.answers();
    if (answers.isRetired(tag.producer(), tag.sequence())) {
      throw outOfSequence("request " + tag.sequence() + " was answered and retired already");
    }
    if (tag.follows() != 0
        && tag.follows() >= tag.answeredBelow()
        && !round.answers(tag.producer(), tag.follows())
        && answers.find(tag.producer(), tag.follows()) == null) {
      throw outOfSequence("request " + tag.follows() + ", which this one follows, was refused");
    }
  }

  private static ExtentException outOfSequence(String reason) {
    return new ExtentException(ErrorCode.OUT_OF_SEQUENCE, reason + "; nothing was stored");
  }
}
