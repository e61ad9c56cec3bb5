package io.extentd.daemon.fuzz;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.daemon.server.Peer;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Plays a daemon on loopback. It answers one request with a script, and then with an error, so that
 * no client waits for more.
 */
final class ScriptedDaemon implements AutoCloseable {
  static final ErrorCode LAST_WORD = ErrorCode.LIMIT_EXCEEDED;
  static final Fields WELCOME = new Answers.Welcome(1, 0, 1, 1 << 20, 1 << 20, 60_000);
  static final Fields OPENED =
      new Answers.Opened(ExtentId.named("a"), 1, KeyPattern.INCREASING, Engine.CHUNKY);

  private record Cue(FrameType request, List<Script.Step> steps) {}

  final AtomicInteger connections = new AtomicInteger();
  private final AtomicReference<Cue> cue = new AtomicReference<>();
  private final ServerSocket listener;

  ScriptedDaemon() {
    try {
      listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Thread thread = new Thread(this::serve, "scripted daemon");
    thread.setDaemon(true);
    thread.start();
  }

  String address() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  /** Sets the frames that answer the next request of a type. */
  void answerNext(FrameType request, List<Script.Step> steps) {
    connections.set(0);
    cue.set(new Cue(request, steps));
  }

  private void serve() {
    while (!listener.isClosed()) {
      try (Peer client = new Peer(listener.accept())) {
        connections.incrementAndGet();
        for (byte[] frame; (frame = client.readFrameButHeartbeats()).length > 0; ) {
          answer(client, Peer.decode(frame));
        }
      } catch (IOException | UncheckedIOException gone) {
        // The client has given the connection up, or the listener is closed.
      }
    }
  }

  private void answer(Peer client, Frame request) {
    Cue next = cue.get();
    if (next != null && next.request == request.type() && cue.compareAndSet(next, null)) {
      next.steps.forEach(step -> client.write(step.encode(request.id())));
      client.refuse(request, LAST_WORD);
      return;
    }
    switch (request.type()) {
      case HELLO -> client.answer(request, WELCOME);
      case OPEN -> client.answer(request, OPENED);
      case REGISTER, RELEASE, CLOSE -> client.answer(request, Fields.NONE);
      default -> client.refuse(request, LAST_WORD);
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
