package io.extentd.extent.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Shows that the simulation can fail. For each sync in the product in turn, the disk ignores that
 * one, and seeds run until one of them notices. It takes minutes, so it runs only when named;
 * {@code -Dsync=REGEX} picks some of the syncs by name.
 */
class SyncRemovalCheck {
  private static final int MOST_SEEDS = Integer.getInteger("seeds", 20_000);

  /** After so many seeds, only the subjects that have come by the sync go on. */
  private static final int SCOUTING_SEEDS = 50;

  private static final int MOST_REPLAYS = 20;

  /** The syncs whose loss the simulation cannot show, and why they are there. */
  private static final Map<String, String> OTHER_PURPOSES = Map.of();

  private final Set<Subject> reaching = ConcurrentHashMap.newKeySet();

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
    Stream<Simulation> simulations =
        LongStream.iterate(0, seed -> seed + 1)
            .filter(this::isWorthRunning)
            .limit(MOST_SEEDS)
            .mapToObj(seed -> without(site, seed));

    List<Campaign.Failure> failures = Campaign.run(simulations, 1);

    assertThat(failures).as("failures without %s, which %s come by", site, reaching).isNotEmpty();
    Throwable cause = failures.get(0).cause();
    long seed = failures.get(0).simulation().seed;
    assertThat(cause).as("%s, seed %d", site, seed).isNotInstanceOf(TimeoutException.class);
    assertThat(new Simulation(seed, new Counts(), () -> false).run())
        .as("seed %d with %s in place", seed, site)
        .isEmpty();
    System.out.printf(
        "%-52s caught by seed %d, %s: %.100s%n",
        site, seed, replay(site, seed), cause.getMessage());
  }

  private boolean isWorthRunning(long seed) {
    return seed < SCOUTING_SEEDS || reaching.isEmpty() || reaching.contains(Subject.of(seed));
  }

  private Simulation without(SyncSite site, long seed) {
    return new Simulation(
        seed,
        new Counts(),
        () -> {
          boolean reached = site.isOnStack();
          if (reached) {
            reaching.add(Subject.of(seed));
          }
          return reached;
        });
  }

  private String replay(SyncSite site, long seed) throws InterruptedException {
    for (int tries = 1; tries <= MOST_REPLAYS; tries++) {
      if (without(site, seed).run().isPresent()) {
        return "again at try " + tries;
      }
    }
    return "not again in " + MOST_REPLAYS + " tries";
  }
}
