package io.extentd.extent.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Runs the simulation: a fixed set of seeds, or enough for {@code -Dcuts=N} power cuts from {@code
 * -Dfirst=SEED} on, or {@code -Dseed=SEED} again and again until it fails. A seed fixes every draw
 * but not how the store's threads interleave, so its failure may take a few tries.
 */
class SimulationTest {
  private static final int USUAL_CUTS = 500;

  /** They reach what one seed in thousands does, such as a repair that is killed at its end. */
  static final long[] RARE_SEEDS = {208, 660, 1641, 2108, 3424, 4267, 5478, 9674};

  private static final int SEEDS_A_PLOT = 4;
  private static final int MOST_REPLAYS = 500;
  private static final int MOST_FAILURES = 20;
  private static final Long REPLAYED = Long.getLong("seed");
  private static final Long CUTS = Long.getLong("cuts");

  private static LongStream seeds() {
    if (REPLAYED != null) {
      return LongStream.generate(() -> REPLAYED).limit(MOST_REPLAYS);
    }
    long first = Long.getLong("first", 0);
    long cuts = CUTS == null ? USUAL_CUTS : CUTS;
    return LongStream.concat(
        LongStream.rangeClosed(first, first + (cuts - 1) / Simulation.POWER_CUTS),
        CUTS == null
            ? LongStream.concat(LongStream.of(RARE_SEEDS), Plot.seeds(SEEDS_A_PLOT))
            : LongStream.empty());
  }

  // Each seed has a time limit of its own.
  @Test
  @Timeout(value = 365, unit = TimeUnit.DAYS)
  void everyRecoveryAgreesWithTheModel() throws Exception {
    Counts counts = new Counts();

    List<Campaign.Failure> failures =
        Campaign.run(
            seeds().mapToObj(seed -> new Simulation(seed, counts, Suspect.NONE)),
            CUTS == null ? 1 : MOST_FAILURES);

    if (CUTS != null) {
      System.out.print(counts);
    }
    if (!failures.isEmpty()) {
      AssertionError first = failures.get(0).simulation().report(failures.get(0).cause());
      for (Campaign.Failure other : failures.subList(1, failures.size())) {
        first.addSuppressed(other.simulation().report(other.cause()));
      }
      throw first;
    }
    if (REPLAYED == null && CUTS == null) {
      assertReachedEverything(counts);
    }
  }

  private static void assertReachedEverything(Counts counts) {
    Stream<String> events =
        Stream.of(
                Arrays.stream(Fault.values()).skip(1).map(fault -> "faults: " + fault),
                Arrays.stream(Plot.values()).map(plot -> "plots played: " + plot),
                Stream.of("extentd-commit", "extentd-checkpoint", "bogn-flush", "bogn-merge")
                    .map(thread -> "crashes in a call by " + thread),
                Stream.of("put", "purge", "delete", "commit")
                    .flatMap(verb -> Stream.of(verb + ", CHUNKY", verb + ", ROCKSTOR"))
                    .map(change -> "acknowledged: " + change),
                Stream.of(
                    "acknowledged: cancel, ROCKSTOR",
                    "crashes during recovery",
                    "mended stores checked"))
            .flatMap(some -> some);
    assertThat(events).allSatisfy(event -> assertThat(counts.of(event)).as(event).isPositive());
  }

  @Test
  void aDiskThatIgnoresSyncsIsCaughtAndTheSeedIsNamed() throws Exception {
    Simulation simulation = new Simulation(-10, new Counts(), new Suspect(() -> true, true, false));

    AssertionError report = simulation.report(simulation.run().orElseThrow());

    assertThat(report).hasMessageContaining("-Dtest=SimulationTest -Dseed=-10");
  }
}
