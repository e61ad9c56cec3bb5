package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.extent.Kind;
import io.extentd.extent.StoreManager;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.repair.Finding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * One damaged store after another is mended: by {@code repair}, or by a start where that is enough.
 * However often that is cut short, it must come to what it does undisturbed, and stay so.
 */
final class RepairScenario implements Scenario {
  private static final byte[] LATER = {'l', 'a', 't', 'e', 'r'};

  /** How the mending goes undisturbed. */
  private record Expected(Map<Kind, List<Message>> contents, boolean setsAside, boolean verifies) {}

  private final Random harms;
  private final History history;
  private final List<Message> putSince = new ArrayList<>();
  private DamagedStore damaged;
  private Expected expected;
  private boolean byRepair;

  /** What is saved from a hole in the journal depends on which unsynced batches are still there. */
  private boolean holed;

  private long repairedMessages;
  private boolean mended;
  private boolean cacheLost;
  private Life life;
  private StoreManager store;

  RepairScenario(Random random, History history) {
    this.harms = random;
    this.history = history;
  }

  @Override
  public List<String> targets() {
    return List.of("/journal", "/chunks", "/index", "manifest", "checkpoint", ".damaged", "/data");
  }

  /** The checks are made here, on copies, since a start would sync what the mending had not. */
  @Override
  public SimulatedDisk prepare(SimulatedDisk left) {
    try {
      if (mended) {
        checkMended(left);
      } else if (damaged != null) {
        checkNoSilentLoss(left.kill());
      }
      boolean finished = damaged == null || (mended && cacheLost);
      cacheLost = false;
      return finished ? take(DamagedStore.draw(harms), harms.nextInt(3) == 0) : left.kill();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Turns to another store, and returns its disk. It is repaired if that is wanted or needed. */
  SimulatedDisk take(DamagedStore next, boolean repairWanted) throws IOException {
    damaged = next;
    SimulatedDisk trial = damaged.copyDisk();
    holed = DamagedStore.verify(trial).stream().anyMatch(Finding.LostChanges.class::isInstance);
    boolean holdsMessages = damaged.file.toString().matches(".*\\.(chunk|bubt)");
    byRepair = repairWanted || holed || holdsMessages;
    history.note(byRepair ? "to repair" : "to start", damaged);
    if (byRepair) {
      DamagedStore.tool(trial).repair(finding -> {});
    }
    expected =
        new Expected(
            DamagedStore.read(trial),
            damaged.isSetAsideOn(trial),
            DamagedStore.verify(trial).isEmpty());
    mended = false;
    putSince.clear();
    return damaged.copyDisk();
  }

  private void checkMended(SimulatedDisk left) throws IOException {
    assertTrue(!expected.setsAside || damaged.isSetAsideOn(left), "the damaged file is kept");
    if (expected.verifies) {
      List<Finding> findings = DamagedStore.verify(left.kill());
      findings.removeIf(this::staysUntilACheckpoint);
      assertEquals(List.of(), findings);
    }
    Map<Kind, List<Message>> found = DamagedStore.read(left.kill());
    assertTrue(found.get(Kind.CHUNKY).containsAll(putSince), "the puts after the mending");
    found.get(Kind.CHUNKY).removeIf(message -> message.text().equals("later"));
    if (holed) {
      assertEquals(repairedMessages, found.values().stream().mapToLong(List::size).sum());
    } else {
      assertEquals(expected.contents, found);
    }
    history.count("mended stores checked");
  }

  /** A start reads past the damaged header of a segment in use, and leaves it as it is. */
  private boolean staysUntilACheckpoint(Finding finding) {
    return !byRepair
        && !expected.setsAside
        && finding instanceof Finding.Damage damage
        && damage.file().equals(damaged.file)
        && damage.file().toString().endsWith(".journal");
  }

  private void checkNoSilentLoss(SimulatedDisk copy) {
    try {
      DamagedStore.read(copy);
    } catch (ExtentException e) {
      if (!byRepair || e.code() != ErrorCode.CORRUPT) {
        throw e;
      }
    }
  }

  @Override
  public void open(Life newLife) {
    life = newLife;
  }

  @Override
  public void checkRecovery() {
    // See prepare.
  }

  @Override
  public void step() {
    if (byRepair && !mended) {
      repairedMessages =
          DamagedStore.tool(life.disk).repair(f -> history.note("found", f)).messages();
      history.note("repaired", repairedMessages);
      mended = true;
    } else if (store != null) {
      Position put = store.open(Kind.CHUNKY.id(), OpenOptions.existing()).put(LATER);
      putSince.add(new Message(put.address(), put.key(), LATER));
    } else if (!byRepair || life.random.nextInt(8) == 0) {
      store = DamagedStore.start(life.disk);
      history.note("started", "");
      // Without room, a start leaves the rebuilding of a file for later.
      mended |= !life.lackedRoom();
    }
  }

  @Override
  public void close() {
    if (store != null) {
      store.close();
      store = null;
    }
  }

  @Override
  public void loseCache() {
    cacheLost = true;
  }
}
