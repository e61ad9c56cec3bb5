package io.extentd.daemon.cluster;

import java.util.UUID;
import org.apache.ratis.protocol.RaftGroupId;

/** Ratis names a group by a UUID: here the cluster's id, and then the group's number. */
final class GroupIds {
  private GroupIds() {}

  static RaftGroupId of(long cluster, int group) {
    return RaftGroupId.valueOf(new UUID(cluster, group));
  }

  static int number(RaftGroupId id) {
    return (int) id.getUuid().getLeastSignificantBits();
  }
}
