package io.extentd.daemon.faults;

/** What befalls a cluster under load. {@link Faults} brings each about. */
enum Fault {
  KILL_LEADER,
  PAUSE_LEADER,
  PARTITION_LEADER,
  KILL_ALL,
  TEAR_LOGS,
  WIPE_LEADER,
  FALL_BEHIND,
  ADD_NODE,
  REMOVE_NODE,
  REPLACE_NODE,
  INTERRUPT_REFILL,
  INTERRUPT_REPLACEMENT;

  boolean suits(int nodes) {
    return (this != ADD_NODE || nodes < 5) && (this != REMOVE_NODE || nodes > 3);
  }
}
