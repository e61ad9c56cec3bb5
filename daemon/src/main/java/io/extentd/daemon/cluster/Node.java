package io.extentd.daemon.cluster;

import io.extentd.ClusterStatus;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.config.ClusterSettings;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.server.Backend;
import io.extentd.daemon.server.Tenure;
import io.extentd.extent.StoreManager;
import io.extentd.extent.StoreObserver;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.commit.Workers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Requests.ClusterChange;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node of a cluster: its parts, started and stopped in order, as a server sees them.
 * Thread-safe.
 */
public final class Node implements Backend {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final int FETCHERS = 2;
  private static final int MAX_CHANGES_WAITING = 16;

  private final ClusterSettings settings;
  private final NodeFolder folder;
  private final Stores stores;
  private final Optional<NodeTls> tls;
  private final Peers peers;
  private final Gossip gossip;
  final Replicas replicas;
  private final Founding founding;
  private final RosterKeeper keeper;
  private final Upkeep upkeep;
  private final Overview overview;
  private final Loans loans = new Loans();
  private final Workers upkeepThread = new Workers("upkeep", 1);
  private final Workers rosterThread = new Workers("roster", 1);
  private final Workers fetchers = new Workers("fetch", FETCHERS);
  private final Semaphore changes = new Semaphore(MAX_CHANGES_WAITING);
  private final CompletableFuture<ExtentException> failure = new CompletableFuture<>();
  private volatile String clientAddress = "";
  private volatile boolean stopping;
  private volatile boolean cramped;

  private Node(Configuration config, NodeFolder folder, InstantSource clock, StoreObserver observer)
      throws IOException {
    this.folder = folder;
    settings = config.cluster.orElseThrow();
    stores = new Stores(config.store, clock, observer);
    tls = NodeTls.of(settings);
    peers = new Peers(settings.node, tls);
    gossip = new Gossip(settings, folder, peers, this::report, this::fail);
    replicas =
        new Replicas(
            settings,
            stores.config(),
            folder,
            tls,
            NodeCalls.service(settings.node, this::answer),
            new Host());
    founding = new Founding(settings, folder, gossip, replicas, stores::openSingle);
    keeper = new RosterKeeper(settings, gossip, replicas, peers);
    upkeep = new Upkeep(settings, gossip, replicas, peers, founding, () -> inTurn(keeper::recall));
    overview = new Overview(this::overviews, folder.data, stores.config(), clock);
  }

  /**
   * Recovers the replicas in the data folder, and listens for other nodes. It serves a group once
   * it has been elected to lead it.
   */
  public static Node start(Configuration config, InstantSource clock, StoreObserver observer) {
    return start(config, Disk.local(), clock, observer);
  }

  /**
   * Starts a node that reaches its own files, though not its stores' or Ratis's, through a disk.
   */
  static Node start(Configuration config, Disk disk, InstantSource clock, StoreObserver observer) {
    AutoCloseable opened = () -> {};
    try {
      NodeFolder folder = new NodeFolder(disk, config.data, config.cluster.orElseThrow().node);
      opened = folder;
      Node node = new Node(config, folder, clock, observer);
      opened = node;
      node.begin();
      return node;
    } catch (IOException | RuntimeException e) {
      closeQuietly(opened);
      throw Problems.named(e);
    }
  }

  private void begin() throws IOException {
    founding.discardEmptyStore();
    replicas.start();
    LOG.info("node {} listens for the others on {}", settings.node, settings.address());
    // A client must not be told this node's own idea of the groups, if there is a cluster to ask.
    if (gossip.roster().isEmpty()) {
      gossip.askAll().join();
    }
    if (failure.isDone()) {
      throw failure.join();
    }
    upkeepThread.repeat(Upkeep.PERIOD, this::keepUp);
  }

  private void keepUp() {
    try {
      if (!stopping && !failure.isDone()) {
        cramped = spareBytes() < 0;
        loans.expire();
        upkeep.step();
      }
    } catch (IOException | RuntimeException e) {
      fail(e);
    }
  }

  private void fail(Throwable cause) {
    if (!stopping && failure.complete(Problems.named(cause))) {
      LOG.error("The node cannot go on", cause);
    }
  }

  private Report report() {
    Map<Integer, Report.ReplicaState> states = new HashMap<>();
    replicas.all().forEach(machine -> states.put(machine.group, machine.leadership.state()));
    long version = gossip.roster().map(Roster::version).orElse(0L);
    return new Report(
        settings.node,
        clientAddress,
        version,
        Founding.plan(settings),
        version == 0 && folder.hasStore(),
        cramped,
        states);
  }

  private NodeCalls.Answer answer(NodeCalls call, FieldReader in) {
    if (stopping) {
      throw new ExtentException(ErrorCode.UNAVAILABLE, "node " + settings.node + " is stopping");
    }
    return switch (call) {
      case REPORT -> NodeCalls.Answer.of(gossip.answer(in));
      case HOST -> NodeCalls.Answer.of(host(in.u16(), Roster.read(in)));
      case CHANGE -> NodeCalls.Answer.of(keeper.decide(ClusterChange.read(in)));
      case LEND -> NodeCalls.Answer.of(lend(in.u16(), in.text()));
      case READ -> loans.read(in.u16(), in.text());
    };
  }

  private Fields host(int group, Roster roster) {
    gossip.learn(roster);
    try {
      replicas.add(GroupIds.of(roster.cluster(), group), Map.of());
      return Fields.NONE;
    } catch (IOException e) {
      fail(e);
      throw Problems.named(e);
    }
  }

  private Fields lend(int group, String borrower) {
    GroupMachine machine = replicas.find(group).orElseThrow(() -> notLeading(group));
    StoreManager store = machine.store.get().orElseThrow(() -> notLeading(group));
    if (machine.isLeading()) {
      return loans.lend(group, borrower, store, () -> replicas.stepDown(machine));
    }
    if (!machine.leadership.isElected()) {
      throw notLeading(group);
    }
    return loans.lendAsItIs(group, borrower, store);
  }

  private long spareBytes() {
    try {
      return folder.disk.space(folder.data.root()).spareBytes(config().reserveBytes());
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  private int groups() {
    return gossip.roster().map(Roster::groups).orElse(settings.groups);
  }

  @Override
  public Optional<Tenure> enter(int group) {
    if (group == 0) {
      return Optional.empty();
    }
    if (gossip.roster().isPresent() && group > groups()) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "the cluster has groups 1 to %d, and no group %d".formatted(groups(), group));
    }
    return Optional.of(
        replicas
            .find(group)
            .flatMap(machine -> machine.leadership.enter(groups()))
            .orElseThrow(() -> notLeading(group)));
  }

  private ExtentException notLeading(int group) {
    if (gossip.roster().isEmpty()) {
      return new ExtentException(
          ErrorCode.NO_QUORUM, "there is no cluster yet: " + founding.obstacle());
    }
    return leader(group)
        .map(
            node ->
                new ExtentException(
                    ErrorCode.NOT_LEADER, "node %s leads group %d".formatted(node, group)))
        .orElseGet(
            () ->
                new ExtentException(
                    ErrorCode.NO_QUORUM,
                    "node %s reaches no majority of group %d, or none has elected a leader yet; see `extentd cluster status`"
                        .formatted(settings.node, group)));
  }

  /** Returns another node that leads a group. A replica hears of a new one before gossip does. */
  private Optional<String> leader(int group) {
    Predicate<String> other = node -> !node.equals(settings.node) && gossip.isUp(node);
    return replicas
        .find(group)
        .flatMap(machine -> machine.leadership.leader())
        .filter(other)
        .or(
            () ->
                Optional.ofNullable(gossip.leaders().get(group))
                    .map(Gossip.Leader::node)
                    .filter(other));
  }

  @Override
  public String leaderOf(int group) {
    return leader(group).map(gossip::clientAddress).orElse("");
  }

  @Override
  public Welcome greet(Welcome welcome) {
    Set<String> nodes =
        gossip.roster().map(it -> it.nodes().keySet()).orElse(settings.nodes.keySet());
    List<String> servers =
        nodes.stream()
            .map(node -> node.equals(settings.node) ? clientAddress : gossip.clientAddress(node))
            .filter(address -> !address.isEmpty())
            .toList();
    // No put is buffered here, so a client need never hear of another run.
    return new Welcome(
        welcome.version(),
        welcome.features(),
        0,
        welcome.maxMessageBytes(),
        welcome.maxBatchBytes(),
        welcome.heartbeatMillis(),
        groups(),
        servers);
  }

  @Override
  public Optional<ClusterStatus> cluster() {
    return Optional.of(Standing.of(settings.node, gossip));
  }

  @Override
  public CompletableFuture<?> change(ClusterChange change) {
    return inTurn(() -> keeper.change(change));
  }

  private CompletableFuture<?> inTurn(Runnable change) {
    if (stopping || !changes.tryAcquire()) {
      return CompletableFuture.failedFuture(
          new ExtentException(
              ErrorCode.LIMIT_EXCEEDED, "other changes of the cluster are waiting; try again"));
    }
    return CompletableFuture.runAsync(change, rosterThread)
        .whenComplete((done, error) -> changes.release());
  }

  @Override
  public void advertise(InetSocketAddress bound) {
    clientAddress = settings.clientAddress(bound).toString();
  }

  @Override
  public void reload() {
    tls.ifPresent(NodeTls::reload);
  }

  @Override
  public Optional<Instant> certificateExpiry() {
    return tls.map(NodeTls::expiry);
  }

  @Override
  public StoreConfig config() {
    return stores.config();
  }

  @Override
  public Overview overview() {
    return overview;
  }

  private List<Overview> overviews() {
    return replicas.all().stream()
        .filter(machine -> machine.group != Roster.OWN_GROUP)
        .flatMap(machine -> machine.store.get().stream())
        .map(StoreManager::overview)
        .toList();
  }

  @Override
  public CompletableFuture<ExtentException> failure() {
    // Not on the thread that failed: closing the node, the natural response, waits for that one.
    return failure.thenApplyAsync(error -> error);
  }

  /** Hands over what this node leads, and stops. */
  @Override
  public synchronized void close() {
    if (stopping) {
      return;
    }
    stopping = true;
    upkeepThread.close();
    upkeep.resign().handle((done, error) -> true).join();
    peers.close();
    fetchers.close();
    closeQuietly(replicas);
    rosterThread.close();
    closeQuietly(folder);
  }

  private static void closeQuietly(AutoCloseable part) {
    try {
      part.close();
    } catch (Exception e) {
      LOG.warn("Cannot close part of the node", e);
    }
  }

  private final class Host implements GroupMachine.Host {
    @Override
    public StoreManager openStore(Path directory, GroupMachine machine) {
      int nodes = gossip.roster().map(it -> it.nodes().size()).orElse(settings.nodes.size());
      int sharers =
          Math.max(
              1, Math.min(groups(), (groups() * ClusterSettings.REPLICAS + nodes - 1) / nodes));
      StoreManager store = stores.openReplica(directory, machine, sharers);
      store.failure().thenAccept(Node.this::fail);
      return store;
    }

    @Override
    public BorrowedSnapshot fetch(int group, String leader, String address) {
      BorrowedSnapshot snapshot =
          new BorrowedSnapshot(peers, settings.node, group, leader, address);
      if (snapshot.bytes() > spareBytes()) {
        throw new ExtentException(
            ErrorCode.DISK_FULL,
            "its %d bytes do not fit in %s beside disk.reserve; add space"
                .formatted(snapshot.bytes(), folder.data.root()));
      }
      return snapshot;
    }

    @Override
    public Executor fetchers() {
      return fetchers;
    }

    @Override
    public OptionalLong lentBytes(int group) {
      return loans.lentBytes(group);
    }

    @Override
    public void fail(Throwable cause) {
      Node.this.fail(cause);
    }
  }
}
