package io.extentd.bench.system;

import static io.extentd.bench.host.ServerProcess.LOOPBACK;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.bookkeeper.client.BookKeeper;
import org.apache.bookkeeper.client.BookKeeperAdmin;
import org.apache.bookkeeper.client.api.DigestType;
import org.apache.bookkeeper.client.api.WriteHandle;
import org.apache.bookkeeper.conf.ClientConfiguration;
import org.apache.bookkeeper.conf.ServerConfiguration;

/** One BookKeeper bookie that syncs its journal, with a ZooKeeper beside it. Not thread-safe. */
public final class Bookie implements LogSetStore {
  private static final List<String> JVM_FLAGS =
      List.of(
          "-Xms512m",
          "-Xmx512m",
          "-XX:MaxDirectMemorySize=2g",
          "-XX:+AlwaysPreTouch",
          "-XX:+UseG1GC",
          "-XX:MaxGCPauseMillis=10",
          "-Djava.net.preferIPv4Stack=true",
          "-Dio.netty.leakDetection.level=disabled",
          "-Dio.netty.tryReflectionSetAccessible=true",
          "--add-opens=java.base/java.io=ALL-UNNAMED",
          "--add-opens=java.base/java.nio=ALL-UNNAMED",
          "--add-opens=java.base/java.util.zip=ALL-UNNAMED",
          "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
          "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED");

  // It holds only the ledgers' names, and no timed work reaches it.
  private static final String ZOOKEEPER_SETTINGS =
      """
      clientPortAddress=%s
      clientPort=%d
      dataDir=%s
      maxClientCnxns=0
      forceSync=no
      preAllocSize=1024
      admin.enableServer=false
      """;

  private static final String SETTINGS =
      """
      metadataServiceUri=%1$s
      advertisedAddress=%2$s
      listeningInterface=lo
      allowLoopback=true
      bookiePort=%3$d
      journalDirectories=%4$s/journal
      ledgerDirectories=%4$s/ledgers
      journalSyncData=true
      # Sync as soon as nothing more is waiting, not after a timer.
      journalFlushWhenQueueEmpty=true
      journalMaxGroupWaitMSec=1
      journalWriteBufferSizeKB=4096
      journalBufferedWritesThreshold=4194304
      journalMaxBackups=0
      # Adds go from the network thread straight to the journal.
      numAddWorkerThreads=0
      ledgerStorageClass=org.apache.bookkeeper.bookie.storage.ldb.DbLedgerStorage
      dbStorage_writeCacheMaxSizeMb=512
      dbStorage_readAheadCacheMaxSizeMb=256
      diskUsageThreshold=0.999
      diskUsageWarnThreshold=0.99
      """;

  private static final Pattern ZOOKEEPER_READY = Pattern.compile("checkIntervalMs=");
  private static final Pattern READY = Pattern.compile("Started component");

  private final Site site;
  private final ServerProcess process;
  private final String metadata;
  private final BookKeeper client;

  private Bookie(Site site, ServerProcess process, String metadata) {
    this.site = site;
    this.process = process;
    this.metadata = metadata;
    client = connect();
  }

  /** Starts ZooKeeper, makes a cluster in it, and starts the bookie. */
  public static Bookie start(Installation installation, Site site) throws IOException {
    String classPath = installation.classPath("bookkeeper", site);
    String metadata = "zk+hierarchical://" + startZooKeeper(classPath, site) + "/ledgers";
    ServerConfiguration cluster = new ServerConfiguration();
    cluster.setMetadataServiceUri(metadata);
    call(() -> BookKeeperAdmin.initNewCluster(cluster));

    String text = SETTINGS.formatted(metadata, LOOPBACK, ServerProcess.freePort(), site.folder());
    Path settings = Files.writeString(site.folder().resolve("bookie.conf"), text);
    List<String> command = new ArrayList<>(List.of(Installation.java(), "-cp", classPath));
    command.addAll(JVM_FLAGS);
    command.add("-Djava.io.tmpdir=" + site.folder());
    command.add("-Dlog4j2.level=INFO");
    command.addAll(List.of("org.apache.bookkeeper.server.Main", "--conf", settings.toString()));
    ServerProcess process = site.start("bookie", command);
    process.awaitOutput(READY);
    return new Bookie(site, process, metadata);
  }

  private static String startZooKeeper(String classPath, Site site) throws IOException {
    int port = ServerProcess.freePort();
    String text = ZOOKEEPER_SETTINGS.formatted(LOOPBACK, port, site.folder().resolve("zookeeper"));
    Path settings = Files.writeString(site.folder().resolve("zoo.cfg"), text);
    List<String> command =
        List.of(
            Installation.java(),
            "-cp",
            classPath,
            "-Xmx256m",
            "-XX:TieredStopAtLevel=1",
            "-Dlog4j2.level=INFO",
            "org.apache.zookeeper.server.ZooKeeperServerMain",
            settings.toString());
    site.start("zookeeper", command).awaitOutput(ZOOKEEPER_READY);
    return LOOPBACK + ":" + port;
  }

  private static <T> T call(Callable<T> call) {
    try {
      return call.call();
    } catch (Exception e) {
      throw new RunFailedException("bookkeeper failed: " + e, e);
    }
  }

  private BookKeeper connect() {
    ClientConfiguration settings = new ClientConfiguration();
    settings.setMetadataServiceUri(metadata);
    settings.setUseV2WireProtocol(true);
    settings.setNumChannelsPerBookie(1);
    settings.setNumIOThreads(1);
    settings.setNumWorkerThreads(1);
    settings.setThrottleValue(0);
    settings.setAddEntryTimeout(60);
    settings.setReadEntryTimeout(60);
    return site.own(call(() -> new BookKeeper(settings)));
  }

  private static CompletableFuture<WriteHandle> createLedger(BookKeeper client) {
    return client
        .newCreateLedgerOp()
        .withEnsembleSize(1)
        .withWriteQuorumSize(1)
        .withAckQuorumSize(1)
        .withDigestType(DigestType.CRC32C)
        .withPassword(new byte[0])
        .execute();
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.of(process);
  }

  @Override
  public int warmUpRuns() {
    return JVM_WARM_UP_RUNS;
  }

  @Override
  public Log createLog(String name) {
    return new LedgerLog(client, createLedger(client).join());
  }

  @Override
  public LogSet createLogSet(String name, int logs, int connections) {
    List<BookKeeper> clients = IntStream.range(0, connections).mapToObj(i -> connect()).toList();
    List<CompletableFuture<WriteHandle>> ledgers =
        IntStream.range(0, logs)
            .mapToObj(log -> createLedger(clients.get(log % connections)))
            .toList();
    return new LedgerSet(ledgers.stream().map(CompletableFuture::join).toList());
  }
}
