package io.extentd.extent.simulation;

import io.extentd.extent.io.SimulatedDisk;
import java.util.List;

/**
 * Random work on one thing that keeps files, and the model of what it must hold. A method may throw
 * the {@code ExtentException} that a fault caused, which ends the life.
 */
interface Scenario {
  /** Returns a part of the path of each kind of file, for faults to aim at. */
  List<String> targets();

  /** Returns the disk for the next life, given the one that the last has left. */
  default SimulatedDisk prepare(SimulatedDisk left) {
    return left;
  }

  /** Opens what the last life left. */
  void open(Life life);

  /** Checks what {@link #open} found against the model. */
  void checkRecovery();

  void step();

  /** Reads after the disk has stopped, since whatever shows then must outlive the crash. */
  default void lookBeforeDying() {}

  /** Closes what is open, if anything is. */
  void close();

  /** Notes that the page cache may have lost what was not synced. */
  default void loseCache() {}
}
