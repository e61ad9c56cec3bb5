package io.extentd.bench.system;

import static io.extentd.bench.host.ServerProcess.LOOPBACK;

import io.extentd.ClusterStatus;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Pause;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.client.ExtentClient;
import io.extentd.format.Groups;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Three daemons with their default settings, and a client for each group. Not thread-safe. */
public final class ExtentdCluster implements Cluster {
  private static final List<String> IDS = List.of("a", "b", "c");

  private final Installation installation;
  private final Site site;
  private final List<String> addresses = new ArrayList<>();
  private final List<String> members = new ArrayList<>();
  private final List<Extentd> daemons = new ArrayList<>();
  private final List<ExtentClient> clients = new ArrayList<>();
  private final Set<Integer> killed = new HashSet<>();

  private ExtentdCluster(Installation installation, Site site) {
    this.installation = installation;
    this.site = site;
  }

  /** Founds a cluster on empty folders, and waits until it has settled. */
  public static ExtentdCluster start(Installation installation, Site site) throws IOException {
    ExtentdCluster cluster = new ExtentdCluster(installation, site);
    cluster.found();
    return cluster;
  }

  private void found() throws IOException {
    for (String id : IDS) {
      addresses.add(LOOPBACK + ":" + ServerProcess.freePort());
      members.add(id + "=" + LOOPBACK + ":" + ServerProcess.freePort());
    }
    for (int node = 0; node < NODES; node++) {
      daemons.add(startNode(node));
    }
    for (int slot = 0; slot < SLOTS; slot++) {
      clients.add(
          site.own(
              ExtentClient.builder(String.join(",", addresses))
                  .memoryBytes(IN_FLIGHT_BYTES)
                  .connect()));
    }
    awaitWhole();
    int groups = clients.get(0).cluster().groups().size() - 1;
    if (groups != SLOTS) {
      throw new RunFailedException("extentd has " + groups + " data groups instead of " + SLOTS);
    }
  }

  private Extentd startNode(int node) throws IOException {
    String id = IDS.get(node);
    List<String> options =
        List.of(
            "--listen", addresses.get(node), "--node", id, "--cluster", String.join(",", members));
    return Extentd.start(installation, site, site.folder().resolve("data-" + id), options);
  }

  @Override
  public List<ServerProcess> nodes() {
    return daemons.stream().map(daemon -> daemon.process().orElseThrow()).toList();
  }

  @Override
  public ReplicatedLog createLog(String name, int slot) {
    int group = slot + 1;
    ExtentId id =
        IntStream.iterate(0, i -> i + 1)
            .mapToObj(i -> ExtentId.named(name + "-" + i))
            .filter(candidate -> Groups.of(candidate, SLOTS) == group)
            .findFirst()
            .orElseThrow();
    ExtentLog log =
        new ExtentLog(clients.get(slot).open(id, OpenOptions.of(KeyPattern.INCREASING)));
    return new ReplicatedLog(
        log,
        log::acknowledged,
        () -> Pause.untilPresent("extentd has a leader of " + id, () -> leader(group)));
  }

  private Optional<Integer> leader(int group) {
    return clients.get(0).cluster().groups().stream()
        .filter(candidate -> candidate.number() == group && IDS.contains(candidate.leader()))
        .map(led -> IDS.indexOf(led.leader()))
        .findFirst();
  }

  @Override
  public void kill(int node) {
    killed.add(node);
    daemons.get(node).kill();
  }

  @Override
  public void awaitWhole() throws IOException {
    for (int node : killed) {
      daemons.set(node, startNode(node));
    }
    killed.clear();
    Pause.until("extentd has settled, with no replica behind", this::isWhole);
  }

  private boolean isWhole() {
    ClusterStatus status = clients.get(0).cluster();
    return status.settled()
        && status.groups().stream()
            .flatMap(group -> group.replicas().stream())
            .allMatch(
                replica -> replica.role() != ClusterStatus.Role.DOWN && replica.lagEntries() == 0);
  }
}
