package io.extentd.extent.simulation;

import java.util.function.BooleanSupplier;

/**
 * Syncs whose need is in question.
 *
 * @param isUnderWay tells, on the thread of a sync, whether it is one of them
 * @param ignored whether they do nothing
 * @param aimedAt whether a crash often follows, before a later sync can make up for the loss
 */
record Suspect(BooleanSupplier isUnderWay, boolean ignored, boolean aimedAt) {
  static final Suspect NONE = new Suspect(() -> false, false, false);

  Suspect inPlace() {
    return new Suspect(isUnderWay, false, aimedAt);
  }

  /** Takes note of a sync, and returns whether it is to do nothing. */
  boolean ignoresSyncIn(Life life) {
    if (!isUnderWay.getAsBoolean()) {
      return false;
    }
    if (aimedAt) {
      life.aim();
    }
    return ignored;
  }
}
