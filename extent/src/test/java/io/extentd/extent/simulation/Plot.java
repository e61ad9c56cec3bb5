package io.extentd.extent.simulation;

import static io.extentd.extent.simulation.Simulation.Ending.KILL;
import static io.extentd.extent.simulation.Simulation.Ending.POWER_CUT;

import io.extentd.extent.Harm;
import io.extentd.extent.io.SimulatedDisk.Call;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;

/**
 * A history of faults that chance hardly ever draws. It fixes where they strike and how each life
 * ends. Its seed draws the data and what a power cut keeps, and the scenario's model is the judge.
 */
enum Plot {
  /**
   * The first manifest is in the page cache alone, under the spare's name, because its sync failed.
   * The next start makes it the manifest, and then the power goes.
   */
  FIRST_MANIFEST_FAILS_TO_SYNC {
    @Override
    void play(Simulation run, Random random, History history) {
      IndexScenario index = IndexScenario.withLogApart(history);
      run.begin(index);
      run.act(Trigger.at(Fault.FAILED_SYNC, Call.SYNC, ".spare", random), KILL, index::write);
      run.act(POWER_CUT);
      run.act(KILL);
    }
  },

  /**
   * A write is refused though its record is whole, and a commit removes that file of the log. The
   * next start shows that the write is not there, so a power cut must not bring it back.
   */
  LOG_OF_A_REFUSED_WRITE_IS_REMOVED {
    @Override
    void play(Simulation run, Random random, History history) {
      IndexScenario index = IndexScenario.withLogApart(history);
      run.begin(index);
      run.act(KILL, index::write, index::commitAndWait);
      Trigger firstRecord =
          Trigger.at(Fault.LATE_ERROR, Call.WRITE, ".log", random).after(Call.SYNC, ".log");
      run.act(firstRecord, KILL, index::write, index::commitAndWait);
      run.act(POWER_CUT);
      run.act(KILL);
    }
  },

  /**
   * A start renames a damaged checkpoint, and gives its name to a new one. The power goes, and may
   * keep the second renaming alone.
   */
  NEW_CHECKPOINT_TAKES_THE_NAME_OF_A_DAMAGED_ONE {
    @Override
    void play(Simulation run, Random random, History history) throws IOException {
      RepairScenario mending = new RepairScenario(random, history);
      DamagedStore damaged = DamagedStore.stopped("/checkpoint", Harm.LAST_BIT, random);
      run.begin(mending, mending.take(damaged, false));
      Trigger renamed =
          Trigger.at(Fault.CRASH, Call.SYNC_DIRECTORY, "", random)
              .after(Call.RENAME, "/checkpoint.tmp");
      run.act(renamed, POWER_CUT, mending::step);
      run.act(KILL, mending::step);
    }
  },

  /**
   * A killed store loses a segment of its journal. A repair saves that segment's batches from
   * chunks that were never synced, and then the power goes.
   */
  REPAIR_SAVES_UNSYNCED_BATCHES {
    @Override
    void play(Simulation run, Random random, History history) throws IOException {
      RepairScenario mending = new RepairScenario(random, history);
      DamagedStore damaged = DamagedStore.killedAmidSmallPuts(".journal", Harm.EMPTIED, random);
      run.begin(mending, mending.take(damaged, true));
      run.act(POWER_CUT, mending::step);
    }
  },

  /**
   * A repair ends at the sync of a chunk whose header it has mended. The next finds no damage in
   * the page cache and says so, and then the power goes.
   */
  REPAIR_ENDS_AT_A_MENDED_HEADER {
    @Override
    void play(Simulation run, Random random, History history) throws IOException {
      RepairScenario mending = new RepairScenario(random, history);
      DamagedStore damaged = DamagedStore.stopped(".chunk", Harm.BIT_IN_PREAMBLE, random);
      run.begin(mending, mending.take(damaged, true));
      Fault fault = random.nextBoolean() ? Fault.CRASH : Fault.FAILED_SYNC;
      run.act(Trigger.at(fault, Call.SYNC, ".chunk", random), KILL, mending::step);
      run.act(POWER_CUT, mending::step);
    }
  },

  /**
   * A new store is killed before the name of its first segment is durable. The next start cannot
   * make a second segment, which would sync that name too, takes requests, and loses power.
   */
  FIRST_SEGMENT_IS_NAMED_IN_THE_CACHE_ALONE {
    @Override
    void play(Simulation run, Random random, History history) {
      StoreScenario store = new StoreScenario(random, history);
      run.begin(store);
      Trigger renamed =
          Trigger.at(Fault.CRASH, Call.SYNC_DIRECTORY, "/journal", random)
              .after(Call.RENAME, "/next.tmp");
      run.act(renamed, KILL);
      run.act(
          Trigger.at(Fault.IO_ERROR, Call.CREATE, "/next.tmp", random),
          POWER_CUT,
          repeat(5, store::step));
      run.act(KILL);
    }
  },

  /**
   * A start fills out the next segment, which was cut short. The journal moves on to it, and the
   * power goes before its first record. The store must start without a repair.
   */
  JOURNAL_MOVES_TO_A_SEGMENT_THAT_WAS_CUT_SHORT {
    @Override
    void play(Simulation run, Random random, History history) throws IOException {
      RepairScenario mending = new RepairScenario(random, history);
      DamagedStore damaged = DamagedStore.withNextSegmentCutShort();
      run.begin(mending, mending.take(damaged, false));
      String segment = damaged.file.toString();
      Trigger firstRecord =
          Trigger.at(Fault.CRASH, Call.WRITE, segment, random).after(Call.WRITE, segment);
      run.act(firstRecord, POWER_CUT, repeat(100, mending::step));
    }
  },

  /** A repair is killed once the spare has the manifest's name. The next finds no damage. */
  REPAIR_ENDS_AT_A_REBUILT_MANIFEST {
    @Override
    void play(Simulation run, Random random, History history) throws IOException {
      RepairScenario mending = new RepairScenario(random, history);
      run.begin(
          mending, mending.take(DamagedStore.stopped("/manifest", Harm.LAST_BIT, random), true));
      Trigger renamed =
          Trigger.at(Fault.CRASH, Call.SYNC_DIRECTORY, "/index", random)
              .after(Call.RENAME, ".spare");
      run.act(renamed, KILL, mending::step);
      run.act(POWER_CUT, mending::step);
    }
  },

  /** A repair is killed once it has removed its mark. The next finds no damage. */
  REPAIR_ENDS_AT_THE_REMOVAL_OF_ITS_MARK {
    @Override
    void play(Simulation run, Random random, History history) throws IOException {
      RepairScenario mending = new RepairScenario(random, history);
      run.begin(mending, mending.take(DamagedStore.stopped(".chunk", Harm.LAST_BIT, random), true));
      Trigger removed =
          Trigger.at(Fault.CRASH, Call.SYNC_DIRECTORY, "", random).after(Call.DELETE, "/repairing");
      run.act(removed, KILL, mending::step);
      run.act(POWER_CUT, mending::step);
    }
  },

  /**
   * A store is killed when its checkpoint is named in the cache alone. The next start reuses the
   * journal that this checkpoint frees, and the power goes before another is written.
   */
  CHECKPOINT_IS_NAMED_IN_THE_CACHE_ALONE {
    @Override
    void play(Simulation run, Random random, History history) {
      StoreScenario store = new StoreScenario(random, history);
      run.begin(store);
      Trigger renamed =
          Trigger.at(Fault.CRASH, Call.SYNC_DIRECTORY, "/data", random)
              .after(Call.RENAME, "/checkpoint.tmp")
              .after(Call.RENAME, "/checkpoint.tmp");
      run.act(renamed, KILL, repeat(100, store::step));
      Trigger next = Trigger.at(Fault.CRASH, Call.RENAME, "/checkpoint.copy.tmp", random);
      run.act(next, POWER_CUT, repeat(100, store::step));
      run.act(KILL);
    }
  },

  /**
   * An index is killed when a commit's manifest is named in the cache alone. The next start shows
   * that commit, so a power cut must not take it back.
   */
  MANIFEST_IS_NAMED_IN_THE_CACHE_ALONE {
    @Override
    void play(Simulation run, Random random, History history) {
      IndexScenario index = IndexScenario.withoutLog(history);
      run.begin(index);
      run.act(KILL, index::write, index::commitAndWait);
      Trigger renamed =
          Trigger.at(Fault.CRASH, Call.SYNC_DIRECTORY, "/index", random)
              .after(Call.RENAME, ".spare");
      run.act(renamed, KILL, index::write, index::commitAndWait);
      run.act(POWER_CUT);
      run.act(KILL);
    }
  };

  /** Beyond the seeds of any campaign. Each plot has the next thousand. */
  private static final long FIRST_SEED = 1_000_000_000_000L;

  private static final int SEEDS_EACH = 1000;

  static Optional<Plot> of(long seed) {
    long index = Math.floorDiv(seed - FIRST_SEED, SEEDS_EACH);
    return Arrays.stream(values()).filter(plot -> plot.ordinal() == index).findAny();
  }

  /** Returns so many seeds of each plot, which take turns. */
  static LongStream seeds(int each) {
    return LongStream.range(0, each)
        .flatMap(take -> Arrays.stream(values()).mapToLong(plot -> plot.firstSeed() + take));
  }

  private static Runnable[] repeat(int times, Runnable step) {
    return Collections.nCopies(times, step).toArray(Runnable[]::new);
  }

  private long firstSeed() {
    return FIRST_SEED + (long) SEEDS_EACH * ordinal();
  }

  abstract void play(Simulation run, Random random, History history) throws IOException;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
