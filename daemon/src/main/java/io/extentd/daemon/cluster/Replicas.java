package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.extentd.daemon.config.ClusterSettings;
import io.extentd.extent.commit.StoreConfig;
import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupManagementRequest;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.thirdparty.io.grpc.ServerServiceDefinition;
import org.apache.ratis.util.ExitUtils;
import org.jspecify.annotations.Nullable;

/** The Ratis server of a node, and the replicas in it. Thread-safe. */
final class Replicas implements Closeable {
  /** gRPC logs through the JDK, which forgets the level of a logger that nobody holds. */
  private static final Logger GRPC_LOG = Logger.getLogger("org.apache.ratis.thirdparty.io.grpc");

  private final ClusterSettings settings;
  private final NodeFolder folder;
  private final RaftServer server;
  private final Map<Integer, GroupMachine> machines = new ConcurrentSkipListMap<>();
  private final ClientId client = ClientId.randomId();
  private final AtomicLong calls = new AtomicLong();

  Replicas(
      ClusterSettings settings,
      StoreConfig store,
      NodeFolder folder,
      Optional<NodeTls> tls,
      ServerServiceDefinition service,
      GroupMachine.Host host)
      throws IOException {
    this.settings = settings;
    this.folder = folder;
    // Or Ratis would end the process over a port that is in use, with no word of why.
    ExitUtils.disableSystemExit();
    // Or each connection that is not a node's would put a stack trace on standard error.
    GRPC_LOG.setLevel(Level.SEVERE);
    folder.disk.createDirectories(folder.groups());
    Parameters parameters = new Parameters();
    tls.ifPresent(it -> GrpcConfigKeys.TLS.setConf(parameters, it.forRatis()));
    GrpcConfigKeys.Server.setServicesCustomizer(
        parameters, (builder, kinds) -> builder.addService(service));
    server =
        RaftServer.newBuilder()
            .setServerId(RaftPeerId.valueOf(settings.node))
            .setOption(RaftStorage.StartupOption.RECOVER)
            .setProperties(RaftOptions.of(settings, store, folder.groups()))
            .setParameters(parameters)
            .setStateMachineRegistry(
                id -> {
                  GroupMachine machine = new GroupMachine(id, folder, settings, host);
                  machines.put(machine.group, machine);
                  return machine;
                })
            .build();
  }

  /** Recovers the replicas that are in the folder, and listens. */
  synchronized void start() throws IOException {
    server.start();
    for (RaftGroupId id : server.getGroupIds()) {
      noteStarted(id);
    }
  }

  private void noteStarted(RaftGroupId id) throws IOException {
    RaftServer.Division division = server.getDivision(id);
    ((GroupMachine) division.getStateMachine()).started(division);
  }

  Optional<GroupMachine> find(int group) {
    return Optional.ofNullable(machines.get(group));
  }

  Collection<GroupMachine> all() {
    return machines.values();
  }

  /**
   * Starts a replica, unless there is one.
   *
   * @param members only a founder names any. Others learn them from the leader, with its log, so
   *     that a replica has no vote until it has what a voter must have.
   */
  synchronized void add(RaftGroupId id, Map<String, String> members) throws IOException {
    if (!machines.containsKey(GroupIds.number(id))) {
      RaftGroup group = RaftGroup.valueOf(id, peers(members));
      server.groupManagement(
          GroupManagementRequest.newAdd(
              client, server.getId(), calls.incrementAndGet(), group, false));
      noteStarted(id);
    }
  }

  /** Stops a replica, and keeps its files. */
  synchronized void stop(GroupMachine machine) throws IOException {
    server.groupManagement(
        GroupManagementRequest.newRemove(
            client, server.getId(), calls.incrementAndGet(), machine.getGroupId(), false, false));
    machine.close();
    machines.remove(machine.group);
  }

  /** Deletes a replica, if it is still unwanted once no leader can be asking for it. */
  synchronized boolean delete(GroupMachine machine, BooleanSupplier unwanted) throws IOException {
    if (!unwanted.getAsBoolean()) {
      return false;
    }
    stop(machine);
    folder.discard(folder.replica(machine.getGroupId().getUuid()));
    return true;
  }

  /** Starts a replica again from its files. */
  synchronized void restart(GroupMachine machine) throws IOException {
    stop(machine);
    add(machine.getGroupId(), Map.of());
  }

  /** Has a leader change its group's members. New ones catch up first. */
  CompletableFuture<?> setMembers(GroupMachine leader, Map<String, String> members) {
    return checked(
        () ->
            server.setConfigurationAsync(
                new SetConfigurationRequest(
                    client,
                    server.getId(),
                    leader.getGroupId(),
                    calls.incrementAndGet(),
                    peers(members))));
  }

  /**
   * Has a leader hand its group over to another member. Ratis waits for the heir to acknowledge the
   * last entry, and in an idle group that answer may have been lost, so an empty round goes first.
   */
  CompletableFuture<?> handOver(GroupMachine leader, String heir) {
    return leader
        .commitEmptyRound()
        .orTimeout(settings.electionTimeout.toNanos(), NANOSECONDS)
        .handle((committed, failure) -> true)
        .thenCompose(tried -> transferTo(leader, heir));
  }

  private CompletableFuture<?> transferTo(GroupMachine leader, String heir) {
    TransferLeadershipRequest request = transfer(leader, RaftPeerId.valueOf(heir));
    return leader
        .leadership
        .handOver(heir, () -> checked(() -> server.transferLeadershipAsync(request)))
        .whenComplete(
            (done, failure) -> {
              if (failure != null && neverBegan(failure) && leader.leadership.isElected()) {
                stepDown(leader);
              }
            });
  }

  /** Ratis does not end such a hand-over, and refuses all rounds until there is an election. */
  private static boolean neverBegan(Throwable failure) {
    String words = String.valueOf(failure.getMessage());
    return words.contains("COMPLETED_EXCEPTIONALLY") || words.contains("NULL_LOG_APPENDER");
  }

  /** Has a leader give way to an election. */
  void stepDown(GroupMachine leader) {
    checked(() -> server.transferLeadershipAsync(transfer(leader, null)));
  }

  private TransferLeadershipRequest transfer(GroupMachine leader, @Nullable RaftPeerId heir) {
    return new TransferLeadershipRequest(
        client,
        server.getId(),
        leader.getGroupId(),
        calls.incrementAndGet(),
        heir,
        2 * settings.electionTimeout.toMillis());
  }

  private interface Call {
    CompletableFuture<RaftClientReply> start() throws IOException;
  }

  private static CompletableFuture<?> checked(Call call) {
    try {
      return call.start()
          .thenAccept(
              reply -> {
                if (!reply.isSuccess()) {
                  throw new CompletionException(reply.getException());
                }
              });
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static List<RaftPeer> peers(Map<String, String> members) {
    return members.entrySet().stream()
        .map(it -> RaftPeer.newBuilder().setId(it.getKey()).setAddress(it.getValue()).build())
        .toList();
  }

  @Override
  public synchronized void close() throws IOException {
    try {
      server.close();
    } finally {
      machines.values().forEach(GroupMachine::close);
    }
  }
}
