package io.extentd.daemon.cluster;

import io.extentd.extent.io.Disk;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallHandler;
import org.apache.ratis.thirdparty.io.grpc.ServerInterceptor;

/**
 * Syncs a replica's folder before its vote leaves. Ratis renames the file with the vote into place
 * without that, and a node that forgot its vote in a power cut could elect a second leader.
 */
final class VoteSync implements ServerInterceptor {
  private final NodeFolder folder;

  VoteSync(NodeFolder folder) {
    this.folder = folder;
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    if (!"requestVote".equals(call.getMethodDescriptor().getBareMethodName())) {
      return next.startCall(call, headers);
    }
    return next.startCall(
        new SimpleForwardingServerCall<>(call) {
          @Override
          public void sendMessage(A answer) {
            if (answer instanceof RequestVoteReplyProto vote
                && vote.getServerReply().getSuccess()) {
              sync(RaftGroupId.valueOf(vote.getServerReply().getRaftGroupId().getId()));
            }
            super.sendMessage(answer);
          }
        },
        headers);
  }

  private void sync(RaftGroupId group) {
    try {
      Disk.local().syncDirectory(folder.replica(group.getUuid()).resolve("current"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
