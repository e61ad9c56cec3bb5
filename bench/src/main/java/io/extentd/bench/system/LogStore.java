package io.extentd.bench.system;

import java.io.IOException;

/** A system that keeps messages in the order of their arrival. */
public interface LogStore extends Store {
  /** Creates an empty log, with its clients connected. No name is used twice. */
  Log createLog(String name) throws IOException;
}
