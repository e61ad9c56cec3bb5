package io.extentd.bench.system;

/** A system that acknowledges single messages without waiting for more. */
public interface LogSetStore extends LogStore {
  /** Creates empty logs. No name is used twice. */
  LogSet createLogSet(String name, int logs, int connections);
}
