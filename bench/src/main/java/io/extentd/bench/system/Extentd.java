package io.extentd.bench.system;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.StreamStart;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** One daemon with its default settings. Not thread-safe. */
public final class Extentd implements LogSetStore, FeedStore, TimerStore {
  private static final Pattern READY = Pattern.compile("extentd listening on (\\S+)\n");

  private final Site site;
  private final ServerProcess process;
  private final String address;
  private boolean ended;

  private Extentd(Site site, ServerProcess process, String address) {
    this.site = site;
    this.process = process;
    this.address = address;
  }

  /** Starts a daemon on an empty folder. */
  public static Extentd start(Installation installation, Site site) throws IOException {
    return start(installation, site, dataFolder(site));
  }

  /** Starts a daemon on a folder that may outlive it. */
  public static Extentd start(Installation installation, Site site, Path data) throws IOException {
    return start(installation, site, data, List.of("--listen", ServerProcess.LOOPBACK + ":0"));
  }

  /** Starts a daemon with some options of {@code serve}, which must say where it listens. */
  static Extentd start(Installation installation, Site site, Path data, List<String> options)
      throws IOException {
    List<String> command = new ArrayList<>(installation.extentd());
    command.addAll(List.of("serve", "--data", data.toString()));
    command.addAll(options);
    command.addAll(List.of("--http", ServerProcess.LOOPBACK + ":0"));
    ServerProcess process = site.start("extentd", command);
    String address = process.awaitOutput(READY).group(1);
    // A clean stop lets a profiler write its recording.
    Extentd daemon = new Extentd(site, process, address);
    site.own(daemon::stop);
    return daemon;
  }

  /** Returns {@code HOST:PORT}. */
  public String address() {
    return address;
  }

  public int port() {
    return Integer.parseInt(address.substring(address.lastIndexOf(':') + 1));
  }

  /** Stops the daemon cleanly, unless it has been ended. */
  public void stop() throws IOException {
    if (!ended) {
      ended = true;
      process.stop();
    }
  }

  /** Ends the daemon as {@code kill -9} does. */
  public void kill() {
    ended = true;
    process.kill();
  }

  /** Returns where a daemon that is started in a site keeps its data. */
  public static Path dataFolder(Site site) {
    return site.folder().resolve("data");
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.of(process);
  }

  @Override
  public int warmUpRuns() {
    return JVM_WARM_UP_RUNS;
  }

  /** Opens or creates an extent, on a connection of its own. */
  public RemoteExtent open(String name, KeyPattern pattern) {
    ExtentClient client = site.own(ExtentClient.connect(address));
    return client.open(ExtentId.named(name), OpenOptions.of(pattern));
  }

  @Override
  public Log createLog(String name) {
    return new ExtentLog(open(name, KeyPattern.INCREASING));
  }

  @Override
  public LogSet createLogSet(String name, int logs, int connections) {
    List<ExtentClient> clients =
        IntStream.range(0, connections)
            .mapToObj(i -> site.own(ExtentClient.connect(address)))
            .toList();
    OpenOptions options = OpenOptions.of(KeyPattern.INCREASING);
    List<CompletableFuture<RemoteExtent>> extents = new ArrayList<>();
    for (int log = 0; log < logs; log++) {
      extents.add(
          clients.get(log % connections).openAsync(ExtentId.named(name + "-" + log), options));
    }
    return new ExtentLogSet(extents.stream().map(CompletableFuture::join).toList());
  }

  @Override
  public Feed createFeed(String name) {
    return new ExtentFeed(
        open(name, KeyPattern.INCREASING).appender(),
        open(name, KeyPattern.INCREASING).stream(StreamStart.FIRST));
  }

  @Override
  public Timers createTimers(String name) {
    return new ExtentTimers(open(name, KeyPattern.TIMER), open(name, KeyPattern.TIMER));
  }
}
