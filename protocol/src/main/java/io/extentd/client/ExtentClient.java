package io.extentd.client;

import static io.extentd.ExtentException.await;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.Backup;
import io.extentd.BackupListener;
import io.extentd.ClusterStatus;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.ExtentListener;
import io.extentd.Extents;
import io.extentd.OpenOptions;
import io.extentd.backup.ClusterCopy;
import io.extentd.backup.Copy;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The extents of a daemon or a cluster, over connections that are made again whenever they are
 * lost. Thread-safe: share one among the threads of a program.
 *
 * <pre>{@code
 * try (ExtentClient client = ExtentClient.connect("127.0.0.1:7420");
 *     RemoteExtent orders =
 *         client.open(ExtentId.of("orders"), OpenOptions.of(KeyPattern.INCREASING))) {
 *   Position position = orders.put(payload);
 * }
 * }</pre>
 */
public final class ExtentClient implements Extents {
  /** Where a daemon listens unless told otherwise. */
  public static final String DEFAULT_SERVER = "127.0.0.1:7420";

  private static final int MAX_NODE_CHARS = 512;
  private static final Duration CHANGE_PAUSE = Duration.ofMillis(100);

  private final Links links;

  private ExtentClient(Links links) {
    this.links = links;
  }

  /** Connects with the default settings, as {@link Builder#connect} does. */
  public static ExtentClient connect(String servers) {
    return builder(servers).connect();
  }

  /**
   * Returns a builder of a client.
   *
   * @param servers {@code HOST:PORT}, or several with commas between, which are tried in turn and
   *     must lead to the same store. Of a cluster, any of the nodes will do.
   */
  public static Builder builder(String servers) {
    return new Builder(ServerList.parse(servers));
  }

  @Override
  public RemoteExtent open(ExtentId id, OpenOptions options) {
    return await(openAsync(id, options));
  }

  /** Opens as {@link #open} does. A listener is called on a thread that it may block. */
  public CompletableFuture<RemoteExtent> openAsync(ExtentId id, OpenOptions options) {
    Answer<RemoteExtent> answer = new Answer<>();
    ExtentListener listener = options.listener().orElse(null);
    Link link = links.of(Objects.requireNonNull(id));
    long handleId = link.nextId();
    Call call =
        new Call(
            handleId,
            FrameType.OPEN,
            new Requests.Open(id, options, OptionalLong.empty()),
            frame -> {
              Handle handle = new Handle(link, handleId, Answers.Opened.read(frame.fields()));
              opened(handle, listener, answer);
            },
            failure -> {
              // After a timeout the daemon may still open it.
              if (failure.code() == ErrorCode.TIMEOUT) {
                link.tell(FrameType.CLOSE, new Requests.Plain(handleId));
              }
              answer.completeExceptionally(failure);
            });
    return link.submit(call, answer);
  }

  private static void opened(
      Handle handle, @Nullable ExtentListener listener, Answer<RemoteExtent> answer) {
    RemoteExtent extent = new RemoteExtent(handle);
    handle.link.adopt(handle);
    CompletableFuture<?> watching =
        listener == null
            ? CompletableFuture.completedFuture(null)
            : new ListenerWatch(handle, listener).start();
    watching.whenComplete(
        (result, failure) -> {
          if (failure != null || !answer.complete(extent)) {
            extent.close();
          }
          if (failure != null) {
            answer.completeExceptionally(failure);
          }
        });
  }

  @Override
  public List<ExtentInfo> list(@Nullable ExtentId after, int limit) {
    Fields request = new Requests.Listing(after, Math.max(0, limit));
    if (links.groups() == 0) {
      return await(listAsync(links.first, request));
    }
    List<Answer<List<ExtentInfo>>> pages = new ArrayList<>();
    for (int group = 1; group <= links.groups(); group++) {
      pages.add(listAsync(links.ofGroup(group), request));
    }
    List<ExtentInfo> merged = new ArrayList<>();
    pages.forEach(page -> merged.addAll(await(page)));
    merged.sort(Comparator.comparing(ExtentInfo::id));
    int count = Math.min(merged.size(), Math.min(limit, MAX_LIST_LIMIT));
    return new ArrayList<>(merged.subList(0, count));
  }

  private static Answer<List<ExtentInfo>> listAsync(Link link, Fields request) {
    return link.ask(FrameType.LIST, request, null, frame -> Answers.readInfos(frame.fields()));
  }

  @Override
  public ExtentInfo info(ExtentId id) {
    Link link = links.of(Objects.requireNonNull(id));
    Fields request = out -> out.extentId(id);
    return await(
        link.ask(FrameType.INFO, request, null, frame -> Answers.readInfo(frame.fields())));
  }

  /**
   * {@inheritDoc} It fails with {@code CLOSED} if the connection is lost. A cluster is copied a
   * group at a time, each as of its own moment, and the listener's total is an estimate until the
   * last.
   */
  @Override
  public Backup backup(Path directory, BackupListener listener) {
    ClientThread.checkMayWait();
    int groups = links.groups();
    return groups == 0
        ? Copy.make(directory, () -> new RemoteSnapshot(links.first), listener)
        : ClusterCopy.make(
            directory, groups, group -> new RemoteSnapshot(links.ofGroup(group)), listener);
  }

  /**
   * Returns the cluster as one of its nodes sees it. This needs no quorum.
   *
   * @throws ExtentException {@code UNSUPPORTED} from a single daemon
   */
  public ClusterStatus cluster() {
    return await(
        anyNode()
            .ask(FrameType.CLUSTER, Fields.NONE, null, it -> Answers.readCluster(it.fields())));
  }

  /**
   * Adds a node to the cluster. This returns once the change is durable, and replicas then move
   * until {@link #cluster} is settled. Like the other changes of nodes, it is safe to repeat.
   *
   * @param address the {@code HOST:PORT} at which the other nodes reach it
   */
  public void addNode(String id, String address) {
    change(new Requests.ClusterChange(given(id), given(address), ""));
  }

  /** Removes a node from the cluster. If it is up, leave it so until the cluster is settled. */
  public void removeNode(String id) {
    change(new Requests.ClusterChange("", "", given(id)));
  }

  /** Adds one node and removes another, as one change. */
  public void replaceNode(String oldId, String newId, String address) {
    change(new Requests.ClusterChange(given(newId), given(address), given(oldId)));
  }

  // On the wire an empty part is one that is not used, which would make this another change.
  private static String given(String part) {
    if (part.isEmpty() || part.length() > MAX_NODE_CHARS) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "a node's id or address has %d characters; give 1 to %d"
              .formatted(part.length(), MAX_NODE_CHARS));
    }
    return part;
  }

  private void change(Requests.ClusterChange request) {
    Link link = anyNode();
    long startNanos = System.nanoTime();
    while (true) {
      try {
        await(link.ask(FrameType.CLUSTER_CHANGE, request, null, frame -> frame));
        return;
      } catch (ExtentException e) {
        boolean late = System.nanoTime() - startNanos > link.options.requestTimeout().toNanos();
        if (late || e.code() != ErrorCode.NO_QUORUM) {
          throw e;
        }
        // An election may be under way, or this node may be the one that is cut off.
        link.execute(() -> link.disconnect(e));
        LockSupport.parkNanos(CHANGE_PAUSE.toNanos());
      }
    }
  }

  private Link anyNode() {
    if (links.groups() == 0) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          "the daemon is not a node of a cluster; a node is started with --node and --cluster");
    }
    return links.first;
  }

  /** Returns the size of the largest payload that the daemon takes. */
  public int maxMessageBytes() {
    return links.first.welcome().maxMessageBytes();
  }

  /** Returns the limit on {@link io.extentd.Batch#bytes} that the daemon has. */
  public int maxBatchBytes() {
    return links.first.welcome().maxBatchBytes();
  }

  /**
   * Closes every handle, and waits until the requests under way are answered or time out. On the
   * event loop it does not wait.
   */
  @Override
  public void close() {
    CompletableFuture<?> closed = links.close();
    if (!ClientThread.isLoopCurrent()) {
      closed.join();
    }
  }

  /** The settings of a client. Not thread-safe. */
  public static final class Builder {
    private static final Duration LONGEST = Duration.ofDays(36_500);
    private static final int SMALLEST_BYTES = 4 << 10;
    private static final int MAX_TOKEN_BYTES = 4 << 10;

    private final List<InetSocketAddress> servers;
    private Duration connectTimeout = Duration.ofSeconds(5);
    private Duration requestTimeout = Duration.ofSeconds(30);
    private int memoryBytes = 32 << 20;
    private int streamWindowBytes = 8 << 20;
    private boolean tls;
    private @Nullable Path authorities;
    private @Nullable Path certificate;
    private @Nullable Path key;
    private byte[] token = new byte[0];

    private Builder(List<InetSocketAddress> servers) {
      this.servers = servers;
    }

    /** Sets how long one attempt to connect may take, handshake included. The default is 5 s. */
    public Builder connectTimeout(Duration timeout) {
      connectTimeout = checked(timeout);
      return this;
    }

    /**
     * Sets how long a request may go unanswered, retries included, and how long a subscription
     * waits for a daemon that is gone. The default is 30 s.
     */
    public Builder requestTimeout(Duration timeout) {
      requestTimeout = checked(timeout);
      return this;
    }

    /** Sets the memory for requests under way, beyond which callers wait. The default is 32 MiB. */
    public Builder memoryBytes(int bytes) {
      memoryBytes = checked(bytes);
      return this;
    }

    /** Sets how far the daemon may push ahead of each stream's reader. The default is 8 MiB. */
    public Builder streamWindowBytes(int bytes) {
      streamWindowBytes = checked(bytes);
      return this;
    }

    /**
     * Uses TLS. The daemon's certificate must name the host as it is given to the builder, and come
     * from an authority that the JVM trusts.
     */
    public Builder tls() {
      tls = true;
      return this;
    }

    /** As {@link #tls()}, trusting only the certificates in a PEM file. */
    public Builder tls(Path authorities) {
      this.authorities = Objects.requireNonNull(authorities);
      return tls();
    }

    /** Uses TLS, and shows the daemon a certificate. Both files are PEM, and may be the same. */
    public Builder certificate(Path chain, Path key) {
      this.certificate = Objects.requireNonNull(chain);
      this.key = Objects.requireNonNull(key);
      return tls();
    }

    /** Authenticates with a token, as {@code extentd token create} prints it. */
    public Builder token(String token) {
      byte[] bytes = token.strip().getBytes(UTF_8);
      if (bytes.length == 0 || bytes.length > MAX_TOKEN_BYTES) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT,
            "the token has %d bytes; give it as `extentd token create` printed it"
                .formatted(bytes.length));
      }
      this.token = bytes;
      return this;
    }

    /**
     * Connects to the first server that answers.
     *
     * @throws ExtentException {@code UNAVAILABLE} or {@code UNAUTHENTICATED} as soon as each has
     *     been tried once; {@code INVALID_ARGUMENT} for a PEM file that cannot be used
     */
    public ExtentClient connect() {
      ClientThread.checkMayWait();
      Links links =
          new Links(
              new ClientOptions(
                  servers,
                  connectTimeout,
                  requestTimeout,
                  memoryBytes,
                  streamWindowBytes,
                  tls ? new Tls(authorities, certificate, key) : null,
                  token));
      try {
        await(links.first.connect());
      } catch (ExtentException e) {
        links.close();
        throw e;
      }
      return new ExtentClient(links);
    }

    private static Duration checked(Duration timeout) {
      if (timeout.isNegative() || timeout.isZero()) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT, "a timeout must be above zero, not " + timeout);
      }
      return timeout.compareTo(LONGEST) > 0 ? LONGEST : timeout;
    }

    private static int checked(int bytes) {
      if (bytes < SMALLEST_BYTES) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT, "a size must be at least 4096 bytes, not " + bytes);
      }
      return bytes;
    }
  }
}
