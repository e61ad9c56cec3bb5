package io.extentd.daemon.cluster;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.grpc.GrpcFactory;
import org.apache.ratis.grpc.server.GrpcServices;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.rpc.RpcFactory;
import org.apache.ratis.rpc.RpcType;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.leader.LogAppender;

/**
 * Ratis's gRPC transport, with each replica's {@link Gate} before the calls that reach it, and a
 * {@link CalmAppender} for each follower.
 */
final class GuardedRpc implements RpcType {
  /** Ratis makes an instance from this. */
  @Override
  public String name() {
    return GuardedRpc.class.getName();
  }

  @Override
  public RpcFactory newFactory(Parameters parameters) {
    return new GrpcFactory(parameters) {
      @Override
      public LogAppender newLogAppender(
          RaftServer.Division leader, LeaderState state, FollowerInfo follower) {
        return new CalmAppender(leader, state, follower);
      }

      @Override
      public GrpcServices newRaftServerRpc(RaftServer server) {
        return super.newRaftServerRpc(guarded(server));
      }
    };
  }

  private static RaftServer guarded(RaftServer server) {
    InvocationHandler handler =
        (proxy, method, arguments) ->
            switch (method.getName()) {
              case "appendEntriesAsync" -> append(server, (AppendEntriesRequestProto) arguments[0]);
              case "requestVote" -> vote(server, (RequestVoteRequestProto) arguments[0]);
              case "installSnapshot" -> install(server, (InstallSnapshotRequestProto) arguments[0]);
              default -> pass(server, method, arguments);
            };
    return (RaftServer)
        Proxy.newProxyInstance(
            RaftServer.class.getClassLoader(), new Class<?>[] {RaftServer.class}, handler);
  }

  private static Object append(RaftServer server, AppendEntriesRequestProto request)
      throws IOException {
    Gate gate = machine(server, request.getServerRequest()).gate;
    return request.getEntriesCount() == 0
        ? server.appendEntriesAsync(request)
        : gate.append(() -> server.appendEntriesAsync(request));
  }

  private static Object vote(RaftServer server, RequestVoteRequestProto request)
      throws IOException {
    GroupMachine machine = machine(server, request.getServerRequest());
    machine.askedToVote();
    return machine.gate.vote(() -> server.requestVote(request));
  }

  private static Object install(RaftServer server, InstallSnapshotRequestProto request)
      throws IOException {
    return machine(server, request.getServerRequest())
        .gate
        .install(() -> server.installSnapshot(request));
  }

  private static GroupMachine machine(RaftServer server, RaftRpcRequestProto request)
      throws IOException {
    RaftGroupId group = RaftGroupId.valueOf(request.getRaftGroupId().getId());
    return (GroupMachine) server.getDivision(group).getStateMachine();
  }

  private static Object pass(RaftServer server, Method method, Object[] arguments)
      throws Throwable {
    try {
      return method.invoke(server, arguments);
    } catch (InvocationTargetException e) {
      throw e.getTargetException();
    }
  }
}
