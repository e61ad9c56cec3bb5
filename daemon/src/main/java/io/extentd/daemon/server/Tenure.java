package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.StoreManager;
import io.extentd.format.Groups;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A time in which this daemon serves a store. In a cluster it ends with the node's lead of the
 * group, and so do its connections, with all that they hold. Thread-safe.
 */
public final class Tenure {
  final StoreManager store;
  final Holders holders = new Holders();
  private final int group;
  private final int groups;
  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private volatile boolean ended;

  /** Starts the tenure of the leader of one of so many groups. */
  public Tenure(StoreManager store, int group, int groups) {
    this.store = store;
    this.group = group;
    this.groups = groups;
  }

  static Tenure forGood(StoreManager store) {
    return new Tenure(store, 0, 0);
  }

  /** Returns whether another node may have taken over unnoticed, so that a read must ask first. */
  boolean isContested() {
    return groups > 0;
  }

  /** Refuses an extent that belongs to another group, where nobody would look for it. */
  void requireOwn(ExtentId id) {
    if (isContested() && Groups.of(id, groups) != group) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "%s is in group %d of %d, and this connection is for group %d; connect again"
              .formatted(id, Groups.of(id, groups), groups, group));
    }
  }

  void admit(Connection connection) {
    if (!isContested()) {
      return;
    }
    connections.add(connection);
    connection.closed().thenRun(() -> connections.remove(connection));
    if (ended) {
      dismiss(connection);
    }
  }

  /** Tells the connections to find the next leader. It does not wait. */
  public void end() {
    ended = true;
    connections.forEach(this::dismiss);
  }

  private void dismiss(Connection connection) {
    ExtentException reason =
        new ExtentException(ErrorCode.NOT_LEADER, "this node no longer leads group " + group);
    connection.post(() -> connection.sayGoodbye(0, reason));
  }
}
