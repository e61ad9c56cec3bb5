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
 * that the last one left, until the power has been cut often enough or its {@link Plot} ends. Not
 * thread-safe.
 */
final class Simulation {
  /** How a life of a plot ends. */
  enum Ending {
    KILL,
    POWER_CUT
  }

  static final int POWER_CUTS = 10;

  private static final int[] MOST_STEPS = {2, 8, 16, 16, 40};
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  final long seed;

  private final Random random;
  private final Suspect suspect;
  private final History history;
  private Scenario scenario;
  private SimulatedDisk disk = new SimulatedDisk();
  private int powerCuts;
  private boolean strayed;

  Simulation(long seed, Counts counts, Suspect suspect) {
    this.seed = seed;
    this.suspect = suspect;
    random = new Random(Hashing.hash(seed));
    history = new History(counts);
  }

  /** Runs the seed, and returns what went wrong. One that hangs is left behind on its thread. */
  Optional<Throwable> run() throws InterruptedException {
    FutureTask<Void> task = new FutureTask<>(this::play);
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

  @Override
  public String toString() {
    return "seed " + seed;
  }

  private Void play() throws IOException {
    Random draws = new Random(random.nextLong());
    Optional<Plot> plot = Plot.of(seed);
    if (plot.isPresent()) {
      plot.get().play(this, draws, history);
      // To stray is no failure of the product, and must not pass for the loss of a sync.
      history.count((strayed ? "plots that strayed: " : "plots played: ") + plot.get());
    } else {
      begin(Subject.of(seed).scenario(draws, history));
      liveAll();
    }
    return null;
  }

  void begin(Scenario chosen) {
    begin(chosen, chosen.prepare(disk));
  }

  void begin(Scenario chosen, SimulatedDisk prepared) {
    scenario = chosen;
    disk = prepared;
  }

  /** Runs one life of a plot, with no fault but its end. */
  void act(Ending ending, Runnable... steps) {
    act(new Life(disk, new Random(random.nextLong()), history), ending, steps);
  }

  /** Runs one life of a plot, which goes on past a step that the fault fails. */
  void act(Trigger fault, Ending ending, Runnable... steps) {
    Life life = new Life(disk, new Random(random.nextLong()), history);
    life.plan(fault);
    act(life, ending, steps);
    strayed |= !fault.hasStruck();
  }

  private void act(Life life, Ending ending, Runnable... steps) {
    live(
        life,
        () ->
            Arrays.stream(steps)
                .takeWhile(step -> disk.hasPower())
                .forEach(step -> attempt(life, step)),
        true);
    history.note("the life ends by", ending);
    if (ending == Ending.POWER_CUT || life.syncFailed()) {
      scenario.loseCache();
    }
    disk = scenario.prepare(ending == Ending.KILL ? disk.kill() : disk.reboot(random));
  }

  private static void attempt(Life life, Runnable step) {
    try {
      step.run();
    } catch (ExtentException e) {
      life.excuse(e);
    }
  }

  private void liveAll() {
    while (powerCuts < POWER_CUTS) {
      // Each life has draws of its own, so that one more or less does not change all the later.
      Life life = new Life(disk, new Random(random.nextLong()), history);
      int steps = random.nextInt(MOST_STEPS[random.nextInt(MOST_STEPS.length)] + 1);
      life.planFaults(scenario.targets(), steps);
      int ending = random.nextInt(100);
      boolean crashes = ending < 92;
      live(life, () -> work(life, steps), crashes);
      restart(life, crashes ? ending < 62 : ending < 96, new Random(random.nextLong()));
    }
    disk.setCapacityBytes(Long.MAX_VALUE);
    Life last = new Life(disk, random, history);
    live(last, () -> work(last, 2), false);
  }

  private void live(Life life, Runnable work, boolean crashes) {
    disk.ignoreSyncs(() -> suspect.ignoresSyncIn(life));
    try {
      scenario.open(life);
      life.recovered();
      scenario.checkRecovery();
      history.count("recoveries checked");
      work.run();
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
