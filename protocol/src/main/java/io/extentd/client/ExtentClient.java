package io.extentd.client;

import static io.extentd.ExtentException.await;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.Backup;
import io.extentd.BackupListener;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.ExtentListener;
import io.extentd.Extents;
import io.extentd.OpenOptions;
import io.extentd.backup.Copy;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The extents of a daemon, over one connection that is made again whenever it is lost. Thread-safe:
 * share one among the threads of a program.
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

  private final Link link;

  private ExtentClient(Link link) {
    this.link = link;
  }

  /** Connects with the default settings, as {@link Builder#connect} does. */
  public static ExtentClient connect(String servers) {
    return builder(servers).connect();
  }

  /**
   * Returns a builder of a client.
   *
   * @param servers {@code HOST:PORT}, or several with commas between, which are tried in turn and
   *     must lead to the same store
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
    long handleId = link.nextId();
    Call call =
        new Call(
            handleId,
            FrameType.OPEN,
            new Requests.Open(Objects.requireNonNull(id), options, OptionalLong.empty()),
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

  private void opened(
      Handle handle, @Nullable ExtentListener listener, Answer<RemoteExtent> answer) {
    RemoteExtent extent = new RemoteExtent(handle);
    link.adopt(handle);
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
    return await(
        link.ask(FrameType.LIST, request, null, frame -> Answers.readInfos(frame.fields())));
  }

  @Override
  public ExtentInfo info(ExtentId id) {
    Objects.requireNonNull(id);
    Fields request = out -> out.extentId(id);
    return await(
        link.ask(FrameType.INFO, request, null, frame -> Answers.readInfo(frame.fields())));
  }

  /** {@inheritDoc} It fails with {@code CLOSED} if the connection is lost. */
  @Override
  public Backup backup(Path directory, BackupListener listener) {
    ClientThread.checkMayWait();
    return Copy.make(directory, () -> new RemoteSnapshot(link), listener);
  }

  /** Returns the size of the largest payload that the daemon takes. */
  public int maxMessageBytes() {
    return link.welcome().maxMessageBytes();
  }

  /** Returns the limit on {@link io.extentd.Batch#bytes} that the daemon has. */
  public int maxBatchBytes() {
    return link.welcome().maxBatchBytes();
  }

  /**
   * Closes every handle, and waits until the requests under way are answered or time out. On the
   * event loop it does not wait.
   */
  @Override
  public void close() {
    CompletableFuture<?> closed = link.close();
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
      Link link =
          new Link(
              new ClientOptions(
                  servers,
                  connectTimeout,
                  requestTimeout,
                  memoryBytes,
                  streamWindowBytes,
                  tls ? new Tls(authorities, certificate, key) : null,
                  token));
      try {
        await(link.connect());
      } catch (ExtentException e) {
        link.close();
        throw e;
      }
      return new ExtentClient(link);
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
