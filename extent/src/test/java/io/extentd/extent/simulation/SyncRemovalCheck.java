package io.extentd.extent.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import java.util.function.LongFunction;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Shows that the simulation can fail. For each sync in the product in turn, the disk ignores that
 * one, and seeds run until one of them notices. It takes minutes, so it runs only when named;
 * {@code -Dsync=REGEX} picks some of the syncs by name.
 */
class SyncRemovalCheck {
  private static final int MOST_SEEDS = Integer.getInteger("seeds", 2000);

  private static final int SCOUTING_SEEDS = 100;
  private static final int SCOUTING_SEEDS_A_PLOT = 10;

  /** So many runs are as in the ordinary simulation. The later ones aim crashes at the sync. */
  private static final int UNAIMED_RUNS = 30;

  private static final int SEEDS_A_PLOT = 200;

  private static final int MOST_REPLAYS = 20;

  private static final String FOR_SPEED = "it only spreads the work of a later sync";

  /** The syncs whose loss no crash can show, and why they are there. */
  private static final Map<String, String> OTHER_PURPOSES =
      Map.of(
          "Checkpointer.step: syncAhead", FOR_SPEED,
          "Checkpointer.syncAhead: syncAside", FOR_SPEED,
          "Segments.make: sync", FOR_SPEED,
          "CommitLoop.run: sync", "it stores the witness, which tells damage from a torn tail");

  /** For each subject and each plot, the lines by way of which it has synced. */
  private static final Map<Enum<?>, Set<SyncSite.Line>> REACHED = new ConcurrentHashMap<>();

  @BeforeAll
  @Timeout(value = 1, unit = TimeUnit.DAYS)
  static void scout() throws Exception {
    Stream<Simulation> scouts =
        LongStream.concat(LongStream.range(0, SCOUTING_SEEDS), Plot.seeds(SCOUTING_SEEDS_A_PLOT))
            .mapToObj(SyncRemovalCheck::scouting);
    assertThat(Campaign.run(scouts, 1)).isEmpty();
  }

  private static Simulation scouting(long seed) {
    Enum<?> kind = Plot.of(seed).<Enum<?>>map(plot -> plot).orElse(Subject.of(seed));
    Set<SyncSite.Line> lines =
        REACHED.computeIfAbsent(kind, absent -> ConcurrentHashMap.newKeySet());
    BooleanSupplier noting =
        () -> {
          lines.addAll(SyncSite.stack());
          return false;
        };
    return new Simulation(seed, new Counts(), new Suspect(noting, false, false));
  }

  static Stream<SyncSite> sites() {
    List<SyncSite> all = SyncSite.all();
    assertThat(all).extracting(SyncSite::name).containsAll(OTHER_PURPOSES.keySet());
    Pattern wanted = Pattern.compile(System.getProperty("sync", ""));
    return all.stream().filter(site -> wanted.matcher(site.name()).find());
  }

  @ParameterizedTest
  @MethodSource("sites")
  @Timeout(value = 1, unit = TimeUnit.DAYS)
  void theLossOfASyncIsCaught(SyncSite site) throws Exception {
    if (OTHER_PURPOSES.containsKey(site.name())) {
      System.out.printf("%-52s NOT SHOWN: %s%n", site, OTHER_PURPOSES.get(site.name()));
      return;
    }
    List<Subject> reaching =
        Stream.of(Subject.values()).filter(s -> REACHED.get(s).contains(site.line())).toList();
    long[] seeds =
        LongStream.iterate(0, seed -> seed + 1)
            .filter(seed -> reaching.isEmpty() || reaching.contains(Subject.of(seed)))
            .limit(MOST_SEEDS)
            .toArray();
    LongFunction<Suspect> suspects =
        seed ->
            new Suspect(site::isOnStack, true, Arrays.binarySearch(seeds, seed) >= UNAIMED_RUNS);

    LongStream tried =
        Stream.of(
                LongStream.of(SimulationTest.RARE_SEEDS),
                LongStream.of(seeds).limit(UNAIMED_RUNS),
                Plot.seeds(SEEDS_A_PLOT).filter(seed -> plotComesBy(seed, site)),
                LongStream.of(seeds).skip(UNAIMED_RUNS))
            .reduce(LongStream.empty(), LongStream::concat);
    List<Campaign.Failure> failures =
        Campaign.run(tried.mapToObj(s -> simulation(s, suspects.apply(s))), 1);

    assertThat(failures).as("failures without %s, which %s come by", site, reaching).isNotEmpty();
    Throwable cause = failures.get(0).cause();
    long seed = failures.get(0).simulation().seed;
    assertThat(cause).as("%s, seed %d", site, seed).isNotInstanceOf(TimeoutException.class);
    assertThat(simulation(seed, suspects.apply(seed).inPlace()).run())
        .as("seed %d with %s in place", seed, site)
        .isEmpty();
    System.out.printf(
        "%-52s caught by seed %d, %s: %.100s%n",
        site, seed, replay(seed, suspects.apply(seed)), cause.getMessage());
  }

  private static boolean plotComesBy(long seed, SyncSite site) {
    return REACHED.get(Plot.of(seed).orElseThrow()).contains(site.line());
  }

  private static Simulation simulation(long seed, Suspect suspect) {
    return new Simulation(seed, new Counts(), suspect);
  }

  private static String replay(long seed, Suspect suspect) throws InterruptedException {
    for (int tries = 1; tries <= MOST_REPLAYS; tries++) {
      if (simulation(seed, suspect).run().isPresent()) {
        return "again at try " + tries;
      }
    }
    return "not again in " + MOST_REPLAYS + " tries";
  }
}
