package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests.Hello;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;

/** What a connection's first frame must say, and the answer to it. */
final class Handshake {
  private static final long NO_FEATURES = 0;

  private Handshake() {}

  /** Checks a hello, and gives the welcome once the client has no other connection. */
  static CompletableFuture<Welcome> begin(Connection connection, Frame frame) {
    if (frame.type() != FrameType.HELLO) {
      throw new ExtentException(ErrorCode.BAD_FRAME, "a connection must start with a HELLO frame");
    }
    Hello hello = Hello.read(frame.fields());
    if (hello.minVersion() > FrameFormat.VERSION || hello.maxVersion() < FrameFormat.VERSION) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED_VERSION,
          "the daemon speaks version %d of the protocol, and the client %d to %d; upgrade the older"
              .formatted(FrameFormat.VERSION, hello.minVersion(), hello.maxVersion()));
    }
    connection.identity.prove(hello);
    Shared shared = connection.shared;
    shared.strangers.leave(connection);
    connection.enter(hello.group());
    StoreConfig config = shared.backend.config();
    Welcome welcome =
        new Welcome(
            FrameFormat.VERSION,
            NO_FEATURES,
            shared.run,
            config.maxMessageBytes(),
            config.maxBatchBytes(),
            (int) NANOSECONDS.toMillis(shared.settings.heartbeatNanos));
    return fence(connection, hello.client()).thenApply(fenced -> shared.backend.greet(welcome));
  }

  /** Returns the frame for a client that says hello without the TLS that the daemon needs. */
  static ByteBuf tlsNeeded() {
    ExtentException reason =
        new ExtentException(
            ErrorCode.UNAUTHENTICATED, "the daemon needs TLS; connect with it (--tls or --ca)");
    return FrameFormat.encode(FrameType.GOODBYE, 0, Answers.error(reason), 0);
  }

  // A connection that the client has given up may still hold requests. Taken late, they would be
  // carried out after their own retries and whatever came next.
  private static CompletableFuture<?> fence(Connection connection, long client) {
    if (client == 0) {
      return CompletableFuture.completedFuture(null);
    }
    Shared shared = connection.shared;
    Connection previous = shared.clients.put(client, connection);
    connection.closed().thenRun(() -> shared.clients.remove(client, connection));
    if (previous == null) {
      return CompletableFuture.completedFuture(null);
    }
    ExtentException reason =
        new ExtentException(ErrorCode.TAKEN_OVER, "a client with the same id has connected");
    previous.post(() -> previous.sayGoodbye(0, reason));
    return previous.closed();
  }
}
