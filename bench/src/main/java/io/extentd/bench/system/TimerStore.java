package io.extentd.bench.system;

/** A system that keeps messages until they are due. */
public interface TimerStore extends Store {
  /** Creates an empty set of timers, with its clients connected. No name is used twice. */
  Timers createTimers(String name);
}
