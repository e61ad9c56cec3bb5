package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.extentd.ExtentException;
import io.extentd.extent.io.SimulatedDisk;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.agrona.collections.Hashing;

/**
 * The run of one seed: a scenario goes through one {@link Life} after another, each on the disk
 * that the last one left, until the power has been cut often enough. Not thread-safe.
 */
final class Simulation {
  static final int POWER_CUTS = 10;

  private static final int[] MOST_STEPS = {2, 8, 16, 16, 40};
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  final long seed;

  private final Random random;
  private final Suspect suspect;
  private final History history;
  private final Scenario scenario;
  private SimulatedDisk disk = new SimulatedDisk();
  private int powerCuts;

  Simulation(long seed, Counts counts, Suspect suspect) {
    this.seed = seed;
    this.suspect = suspect;
    random = new Random(Hashing.hash(seed));
    history = new History(counts);
    scenario = Subject.of(seed).scenario(new Random(random.nextLong()), history);
  }

  /** Runs the seed, and returns what went wrong. One that hangs is left behind on its thread. */
  Optional<Throwable> run() throws InterruptedException {
    FutureTask<Void> task = new FutureTask<>(this::liveAll, null);
    Thread thread = new Thread(task, "caller");
    thread.setDaemon(true);
    thread.start();
    try {
      task.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
      return Optional.empty();
    } catch (ExecutionException e) {
      return Optional.of(e.getCause());
    } catch (TimeoutException e) {
      Thread.getAllStackTraces()
          .forEach((hung, stack) -> history.note(hung.getName(), Arrays.toString(stack)));
      return Optional.of(e);
    }
  }

  /** Saves the history of a run that failed, and returns the error that says how to replay it. */
  AssertionError report(Throwable failure) throws IOException {
    Path file = Path.of("target", "simulation-" + seed + ".log").toAbsolutePath();
    history.save(file);
    return new AssertionError(
        """
        Seed %d failed: %s
        Its requests, faults and I/O calls are in %s. To replay it:
          mvn -Dquick -pl extent -am test -Dtest=SimulationTest -Dseed=%d"""
            .formatted(seed, failure, file, seed),
        failure);
  }

  private void liveAll() {
    disk = scenario.prepare(disk);
    while (powerCuts < POWER_CUTS) {
      // Each life has draws of its own, so that one more or less does not change all the later.
      Life life = new Life(disk, new Random(random.nextLong()), history);
      int steps = random.nextInt(MOST_STEPS[random.nextInt(MOST_STEPS.length)] + 1);
      life.planFaults(scenario.targets(), steps);
      int ending = random.nextInt(100);
      boolean crashes = ending < 92;
      live(life, steps, crashes);
      restart(life, crashes ? ending < 62 : ending < 96, new Random(random.nextLong()));
    }
    disk.setCapacityBytes(Long.MAX_VALUE);
    live(new Life(disk, random, history), 2, false);
  }

  private void live(Life life, int steps, boolean crashes) {
    disk.ignoreSyncs(() -> suspect.ignoresSyncIn(life));
    try {
      scenario.open(life);
      life.recovered();
      scenario.checkRecovery();
      history.count("recoveries checked");
      work(life, steps);
      if (crashes) {
        life.crash("between requests");
        scenario.lookBeforeDying();
      }
    } catch (ExtentException e) {
      life.excuse(e);
    } finally {
      life.endStalls();
      scenario.close();
    }
    assertEquals(0, disk.openFiles(), "files left open");
  }

  private void work(Life life, int steps) {
    try {
      for (int step = 0; step < steps && disk.hasPower(); step++) {
        scenario.step();
        life.stepped();
      }
    } catch (ExtentException e) {
      life.excuse(e);
    }
  }

  private void restart(Life ended, boolean cutsPower, Random draws) {
    if (cutsPower || ended.syncFailed()) {
      scenario.loseCache();
    }
    if (cutsPower) {
      powerCuts++;
      history.count("power cuts");
      history.tally("power cuts: " + Subject.of(seed));
      disk = disk.reboot(draws);
    } else {
      history.count("restarts that keep the page cache");
      disk = disk.kill();
      if (draws.nextInt(3) == 0) {
        history.note("the cache is evicted", "");
        disk.evict();
      }
    }
    disk = scenario.prepare(disk);
    if (draws.nextInt(40) == 0) {
      history.count("starts on a full disk");
      Life.fill(disk, draws);
    }
  }
}
