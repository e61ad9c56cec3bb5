package io.extentd.daemon.cluster;

import java.lang.reflect.Field;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.util.AwaitToRun;
import org.apache.ratis.util.LifeCycle;

/**
 * The two places where a node reaches past Ratis's interfaces. {@code LivenessCheck} tries both.
 */
final class RatisInternals {
  private RatisInternals() {}

  /**
   * Stops the thread that empties a log's cache. Closing the log waits for that thread under the
   * lock that the thread may be waiting for.
   */
  static void stopEviction(RaftServer.Division replica) {
    ((AwaitToRun) field(replica.getRaftLog(), "cacheEviction")).close();
  }

  /**
   * Lets a replica that has been added answer requests for votes. Ratis waits for a leader to say
   * so, though halfway through the change none can be elected without this replica.
   */
  static void letVote(RaftServer.Division replica) {
    ((LifeCycle) field(replica, "lifeCycle"))
        .compareAndTransition(LifeCycle.State.STARTING, LifeCycle.State.RUNNING);
  }

  private static Object field(Object owner, String name) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(owner);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this version of Ratis has no " + name, e);
    }
  }
}
