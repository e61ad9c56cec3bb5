package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.ServerTls;
import io.extentd.daemon.text.ThrottledLog;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * One client's socket: when to take its requests, when to give up on it, and how it ends. For its
 * event loop only, unless a method says otherwise.
 */
final class Connection extends ChannelInboundHandlerAdapter {
  private static final Logger LOG = LoggerFactory.getLogger(Server.class);
  private static final ThrottledLog EVICTIONS = new ThrottledLog(LOG, Level.WARN, System::nanoTime);
  private static final int LINGER_SECONDS = 1;

  private enum State {
    AWAITING_HELLO,
    /** The hello is taken, and waits for the client's previous connection to end. */
    GREETING,
    SERVING,
    /** The server is stopping: requests under way are answered, and no more are taken. */
    DRAINING,
    /** Nothing more is taken or sent, apart from a goodbye. */
    CLOSED
  }

  final Shared shared;
  final Outbox outbox;
  final Reads reads;
  final Identity identity;

  private final SocketChannel channel;
  private final Inbox inbox;
  private final Session session;
  private final Turns turns;
  private final InFlight inFlight;
  private final CompletableFuture<@Nullable Void> closed = new CompletableFuture<>();
  private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();
  private final long openedNanos = System.nanoTime();
  private State state = State.AWAITING_HELLO;
  private int group;
  private @Nullable Tenure tenure;
  private long lastReadNanos = System.nanoTime();
  private boolean taking;
  private boolean paused;

  Connection(Shared shared, SocketChannel channel) {
    this.shared = shared;
    this.channel = channel;
    this.inbox = new Inbox(this, shared.requestMemory);
    this.outbox = new Outbox(this, channel, shared);
    this.reads = new Reads(this, shared);
    this.session = new Session(this);
    this.inFlight = new InFlight(shared.settings, shared.pipelining);
    this.turns = new Turns(channel, shared.awaitingTurn, () -> guard(this::takeRequests));
    this.identity = new Identity(this, channel, shared.security);
    Optional<ServerTls> tls = shared.security.tls();
    tls.ifPresent(it -> it.secure(channel, shared.handshakes, Handshake::tlsNeeded));
    channel
        .config()
        .setRecvByteBufAllocator(tls.isPresent() ? FrameDecoder.TLS_READS : inbox.readSizes());
  }

  /** Ties the connection to the group that its hello names, or throws why this node cannot. */
  void enter(int wanted) {
    group = wanted;
    tenure = shared.backend.enter(wanted).orElse(null);
    if (tenure != null) {
      tenure.admit(this);
    }
  }

  /** Returns what the connection is served from. */
  Tenure tenure() {
    if (tenure == null) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          "this is a node of a cluster, so name the extent's group in the HELLO");
    }
    return tenure;
  }

  /**
   * Runs a read once it is sure to see every change that was acknowledged before now, by any node.
   * On a single daemon that is at once.
   */
  void whenCurrent(Runnable read, Consumer<Throwable> failed) {
    if (tenure().isContested()) {
      whenDone(tenure().store.sync(), confirmed -> read.run(), failed);
    } else {
      read.run();
    }
  }

  /** Runs a task on the event loop, unless that has ended. For any thread. */
  boolean post(Runnable task) {
    try {
      channel.eventLoop().execute(() -> guard(task));
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  /** Runs a task, whose fault must not leave the client waiting for an answer in vain. */
  void guard(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      sayGoodbye(0, Outbox.named(e));
    }
  }

  /** Takes a future's outcome on the event loop, always as a task of its own. */
  <T extends @Nullable Object> void whenDone(
      CompletableFuture<T> future, Consumer<T> succeeded, Consumer<Throwable> failed) {
    future.whenComplete(
        (result, failure) ->
            post(failure == null ? () -> succeeded.accept(result) : () -> failed.accept(failure)));
  }

  /** Completes once no more requests are taken and the subscriptions have ended. For any thread. */
  CompletableFuture<?> closed() {
    return closed;
  }

  /** Completes once the socket is closed and no work is under way. For any thread. */
  CompletableFuture<?> ended() {
    return ended;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    shared.live.add(this);
    long period = shared.settings.tickNanos();
    Future<?> ticks =
        channel.eventLoop().scheduleWithFixedDelay(this::tick, period, period, NANOSECONDS);
    channel.closeFuture().addListener(done -> ticks.cancel(false));
    try {
      if (shared.security.needsToken() || shared.security.tls().isPresent()) {
        shared.strangers.enter(this, openedNanos);
      }
    } catch (ExtentException e) {
      turnAway(e);
      return;
    }
    try {
      shared.admission.admit(channel);
    } catch (ExtentException e) {
      sayGoodbye(0, e);
    }
    if (shared.stopping) {
      stop();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object bytes) {
    lastReadNanos = System.nanoTime();
    inbox.add((ByteBuf) bytes, lastReadNanos);
    takeRequests();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    turns.passed();
  }

  /** Takes the requests that have arrived, and stops reading if some must wait. */
  void takeRequests() {
    if (taking) {
      return;
    }
    taking = true;
    try {
      for (Frame frame = nextFrame(); frame != null; frame = nextFrame()) {
        take(frame);
      }
    } catch (ExtentException e) {
      sayGoodbye(inbox.refusedId(), e);
    } finally {
      taking = false;
    }
    // With nothing to hold back, reading goes on, so that a silent peer is still noticed.
    boolean isOpen = state != State.DRAINING && state != State.CLOSED;
    setPaused(isOpen && !inbox.isEmpty() && !mayTakeFrame());
  }

  private @Nullable Frame nextFrame() {
    return !inbox.isEmpty() && mayTakeFrame() ? inbox.next(System.nanoTime()) : null;
  }

  private boolean mayTakeFrame() {
    if (state != State.SERVING || inbox.isAwaitingTurn()) {
      return state == State.AWAITING_HELLO;
    }
    // One request is always allowed, so that others' load slows a client but never stops it.
    boolean belowLimits = inFlight.hasRoom() && !shared.requestMemory.isExhausted();
    return inbox.hasAdmittedFrame()
        || (!turns.isWaiting() && outbox.hasRoom() && (inFlight.isEmpty() || belowLimits));
  }

  private void setPaused(boolean pause) {
    if (pause == paused) {
      return;
    }
    paused = pause;
    if (pause) {
      inbox.pause();
    } else {
      lastReadNanos = System.nanoTime();
      inbox.resume(lastReadNanos);
    }
    channel.config().setAutoRead(!pause);
  }

  private void take(Frame frame) {
    Request request = new Request(this, frame, System.nanoTime());
    inFlight.start(request.costBytes());
    turns.count();
    if (state == State.SERVING) {
      session.serve(request, frame);
      return;
    }
    state = State.GREETING;
    try {
      whenDone(Handshake.begin(this, frame), welcome -> greet(request, welcome), request::refuse);
    } catch (ExtentException e) {
      sayGoodbye(request.id, e);
      request.ignore();
    } finally {
      frame.release();
    }
  }

  private void greet(Request hello, Fields welcome) {
    if (state == State.GREETING) {
      state = State.SERVING;
      inbox.admitData(shared.backend.config().maxBatchBytes());
    }
    hello.answer(welcome);
  }

  /** Adds to the cost of a request under way. */
  void charge(long bytes) {
    inFlight.charge(bytes);
    shared.requestMemory.take(bytes);
  }

  void finished(Request request) {
    inFlight.finish(request.costBytes());
    shared.requestMemory.give(request.costBytes());
    shared.metrics.answered(request.type, System.nanoTime() - request.startNanos);
    takeRequests();
    checkEnd();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    // Netty tells of this in the middle of a write or a flush, where no other frame may cut in.
    if (channel.isWritable()) {
      post(
          () -> {
            reads.startSome();
            takeRequests();
          });
    }
  }

  private void tick() {
    long now = System.nanoTime();
    ServerSettings settings = shared.settings;
    if (state == State.CLOSED) {
      return;
    }
    session.tick(now);
    inFlight.setStalled(outbox.stalledNanos(now) > settings.stallTimeoutNanos);
    boolean needed = shared.answerMemory.isScarce() || shared.requestMemory.isExhausted();
    if (state == State.AWAITING_HELLO && now - openedNanos > settings.helloTimeoutNanos) {
      timeOut("no HELLO came in time; send it at once, or raise server.hellotimeout");
    } else if ((needed || shared.stopping)
        && outbox.stalledNanos(now) > settings.stallTimeoutNanos) {
      noteEviction("it does not read what it is sent");
      reset();
    } else if (!paused && inbox.holdsUpOthers(now, settings.stallTimeoutNanos)) {
      noteEviction("its frame arrives too slowly");
      timeOut("others waited for a frame; send it faster, or raise server.stalltimeout");
    } else if (!paused && inbox.halfSentNanos(now) > settings.frameTimeoutNanos) {
      timeOut("a frame was left half-sent; send it faster, or raise server.frametimeout");
    } else if (!paused
        && now - lastReadNanos > FrameFormat.MISSED_HEARTBEATS * settings.heartbeatNanos) {
      timeOut("the client was silent for too long; send heartbeats, or raise server.heartbeat");
    } else if (state != State.AWAITING_HELLO
        && outbox.idleNanos(now) >= settings.heartbeatNanos / 2) {
      outbox.send(FrameType.HEARTBEAT, 0, Fields.NONE);
    }
  }

  private void timeOut(String problem) {
    sayGoodbye(0, new ExtentException(ErrorCode.TIMEOUT, problem));
  }

  private void noteEviction(String reason) {
    EVICTIONS.log(
        "Closing the connection from {}, which holds up others past server.stalltimeout: {}",
        peer(),
        reason);
    shared.metrics.evictions.mark();
  }

  /** Ends a connection that is still a stranger, without a TLS handshake just to say why. */
  void turnAway(ExtentException reason) {
    if (identity.isProved()) {
      return;
    }
    shared.security.refusals.note(channel, reason.detail());
    if (shared.security.tls().isPresent()) {
      shared.metrics.error(reason.code());
      reset();
    } else {
      sayGoodbye(0, reason);
    }
  }

  /** After an orderly close the kernel would keep the unsent bytes for minutes. */
  private void reset() {
    close();
    if (channel.isOpen()) {
      channel.config().setSoLinger(0);
      channel.close();
    }
  }

  /** Answers the requests under way, and then says goodbye. */
  void stop() {
    if (state != State.CLOSED) {
      state = State.DRAINING;
      inbox.close();
      setPaused(false);
      checkEnd();
    }
  }

  /** Ends the connection with a named reason, which may concern one request. */
  void sayGoodbye(long requestId, ExtentException reason) {
    if (state == State.CLOSED) {
      return;
    }
    LOG.debug("Closing the connection from {}: {}", peer(), reason.getMessage());
    // Closing with bytes unread would reset the connection, and the peer could lose the reason. So
    // it gets a moment to close first, while whatever it sends is dropped, unless others wait.
    String leader = reason.code() == ErrorCode.NOT_LEADER ? shared.backend.leaderOf(group) : "";
    outbox.sendGoodbye(requestId, reason, leader).addListener(written -> afterGoodbye());
    Future<?> linger = channel.eventLoop().schedule(() -> channel.close(), LINGER_SECONDS, SECONDS);
    channel.closeFuture().addListener(done -> linger.cancel(false));
    close();
    setPaused(false);
  }

  private void afterGoodbye() {
    if (shared.admission.isCrowded()) {
      channel.close();
    } else {
      channel.shutdownOutput();
    }
  }

  private void close() {
    if (state != State.CLOSED) {
      state = State.CLOSED;
      inbox.close();
      outbox.close();
      session.close();
      reads.close();
      closed.complete(null);
    }
  }

  /** Goes on with an end that has been waiting for the work under way. */
  void checkEnd() {
    if (state == State.DRAINING && inFlight.isEmpty()) {
      sayGoodbye(0, new ExtentException(ErrorCode.UNAVAILABLE, "the daemon is stopping"));
    } else if (state == State.CLOSED && inFlight.isEmpty() && reads.isIdle() && !channel.isOpen()) {
      shared.live.remove(this);
      ended.complete(null);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    shared.strangers.leave(this);
    close();
    checkEnd();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (shared.security.refusals.noteIfTls(channel, cause)) {
      channel.close();
    } else if (cause instanceof IOException) {
      LOG.debug("The connection from {} broke: {}", peer(), cause.toString());
      channel.close();
    } else {
      sayGoodbye(0, Outbox.named(cause));
    }
  }

  private String peer() {
    return String.valueOf(channel.remoteAddress());
  }
}
