package io.extentd.daemon.cluster;

import java.lang.reflect.Field;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLog;
import org.apache.ratis.util.AwaitToRun;

/**
 * The thread that empties the cache of one of Ratis's logs. Closing the log waits for that thread
 * under the lock that the thread may be waiting for, so it must be stopped first.
 */
final class LogEviction {
  private static final Field THREAD = findThread();

  private LogEviction() {}

  private static Field findThread() {
    try {
      Field field = SegmentedRaftLog.class.getDeclaredField("cacheEviction");
      field.setAccessible(true);
      return field;
    } catch (NoSuchFieldException e) {
      throw new LinkageError("this version of Ratis empties its cache in another way", e);
    }
  }

  static void stop(RaftLog log) {
    try {
      ((AwaitToRun) THREAD.get(log)).close();
    } catch (IllegalAccessException e) {
      throw new LinkageError(e.getMessage(), e);
    }
  }
}
