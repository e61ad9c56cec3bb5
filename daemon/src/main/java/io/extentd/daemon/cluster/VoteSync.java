package io.extentd.daemon.cluster;

import io.extentd.extent.io.Disk;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.protocol.RaftGroupId;

/**
 * Syncs a replica's folder before its vote leaves. Ratis renames the file with the vote into place
 * without that, and a node that forgot its vote in a power cut could elect a second leader.
 */
final class VoteSync extends AnswerHook {
  private final NodeFolder folder;

  VoteSync(NodeFolder folder) {
    super("requestVote");
    this.folder = folder;
  }

  @Override
  void before(Object answer) {
    if (answer instanceof RequestVoteReplyProto vote && vote.getServerReply().getSuccess()) {
      RaftGroupId group = RaftGroupId.valueOf(vote.getServerReply().getRaftGroupId().getId());
      try {
        Disk.local().syncDirectory(LogFiles.in(folder.replica(group.getUuid())));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
