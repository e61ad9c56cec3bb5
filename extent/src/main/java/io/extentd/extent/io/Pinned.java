package io.extentd.extent.io;

import java.io.IOException;
import java.util.List;

/** Files that their owner neither removes nor reuses until this is closed, which is done once. */
public interface Pinned extends AutoCloseable {
  /** Lists the files. It may read from the disk. */
  List<PinnedFile> files() throws IOException;

  @Override
  void close();
}
