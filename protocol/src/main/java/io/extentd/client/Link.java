package io.extentd.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.netty.channel.EventLoop;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The client's tie to a daemon, or to the leader of one of a cluster's groups, which outlives any
 * one connection. After a reconnect it opens the handles again, then resumes the subscriptions, and
 * only then sends the calls that have no outcome yet, in their first order. For the event loop
 * only, unless a method says otherwise.
 */
final class Link {
  private static final long MAX_TICK_NANOS = MILLISECONDS.toNanos(250);
  private static final SecureRandom RANDOM = new SecureRandom();

  private enum Stage {
    CONNECTING,
    REOPENING,
    RESUMING,
    READY,
    CLOSED
  }

  final ClientOptions options;
  final int group;
  final Memory memory;
  final Producers producers = new Producers(this);
  final Map<Long, Handle> handles = new HashMap<>();
  final Map<Long, Subscription<?>> subscriptions = new HashMap<>();

  private final EventLoop loop;
  private final Nodes nodes;
  private final Outage outage;
  private final Dialer dialer;
  private final AtomicLong lastId = new AtomicLong();
  private final Answer<@Nullable Void> connected = new Answer<>();
  private final Answer<@Nullable Void> closed = new Answer<>();
  private final CallTable calls = new CallTable();
  private CallTable restoring = new CallTable();
  private Stage stage = Stage.CONNECTING;
  private @Nullable Connection connection;
  private volatile @Nullable Welcome welcome;
  private boolean closing;
  private boolean releasing;
  private long lostNanos;
  private @Nullable Future<?> ticks;
  private boolean writeScheduled;

  Link(ClientOptions options, int group, EventLoop loop, Memory memory, Nodes nodes) {
    this.options = options;
    this.group = group;
    this.loop = loop;
    this.memory = memory;
    this.nodes = nodes;
    this.outage = new Outage(nodes, group, options);
    this.dialer = new Dialer(this, loop, nodes, outage);
  }

  /** Returns an id that no other client has, and that is not 0. */
  static long randomId() {
    return RANDOM.nextLong() | 1;
  }

  static ExtentException closedError() {
    return new ExtentException(ErrorCode.CLOSED, "the client is closed; connect again");
  }

  /**
   * Starts to connect. Only a client's first link gives up, after one try at each server. For any
   * thread.
   */
  Answer<@Nullable Void> connect() {
    loop.execute(
        () -> {
          tickEvery(options.connectTimeout().toNanos() / 4);
          dialer.dialNext();
        });
    return connected;
  }

  /** Returns the latest daemon's side of the handshake. For any thread. */
  Welcome welcome() {
    return Objects.requireNonNull(welcome);
  }

  /** Returns an id for a request. For any thread. */
  long nextId() {
    return lastId.incrementAndGet();
  }

  /** Runs a task on the event loop, unless that has ended. For any thread. */
  boolean execute(Runnable task) {
    try {
      loop.execute(task);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  /** Sends a request whose answer needs no more than decoding. For any thread. */
  <T extends @Nullable Object> Answer<T> ask(
      FrameType type, Fields fields, @Nullable Handle handle, Function<Frame, T> decode) {
    Answer<T> answer = new Answer<>();
    Call call =
        new Call(
            nextId(),
            type,
            fields,
            frame -> answer.complete(decode.apply(frame)),
            answer::completeExceptionally);
    return submit(handle == null ? call : call.unless(handle::loss), answer);
  }

  /** Sends a call that completes the answer, once there is memory for it. For any thread. */
  <T extends @Nullable Object> Answer<T> submit(Call call, Answer<T> answer) {
    try {
      memory.awaitRoom();
    } catch (ExtentException e) {
      answer.completeExceptionally(e);
      return answer;
    }
    memory.take(Memory.REQUEST_BYTES);
    answer.whenComplete((result, failure) -> memory.give(Memory.REQUEST_BYTES));
    call.startNanos = System.nanoTime();
    if (!execute(() -> send(call))) {
      answer.completeExceptionally(closedError());
    }
    return answer;
  }

  void send(Call call) {
    if (stage == Stage.CLOSED) {
      call.fail(closedError());
    } else {
      calls.add(call);
      writeSoon();
    }
  }

  /** Sends a request that matters to the present connection alone, if there is one. */
  void tell(FrameType type, Fields fields) {
    if (stage != Stage.CONNECTING && stage != Stage.CLOSED) {
      calls.addUntracked(new Call(nextId(), type, fields, frame -> {}, failure -> {}));
      writeSoon();
    }
  }

  /** Writes once the tasks that wait have run, so that their requests share a system call. */
  void writeSoon() {
    if (!writeScheduled) {
      writeScheduled = execute(this::write);
    }
  }

  private void write() {
    writeScheduled = false;
    Connection current = connection;
    if (current != null) {
      (stage == Stage.READY ? calls : restoring).writeTo(current);
      current.flush();
      checkIdle();
    }
  }

  void receive(Frame frame) {
    boolean isAnswer = frame.type() == FrameType.OK || frame.type() == FrameType.ERROR;
    ExtentException error =
        frame.type() == FrameType.ERROR ? Answers.readError(frame.fields()) : null;
    Call call = isAnswer ? (stage == Stage.READY ? calls : restoring).remove(frame.id()) : null;
    if (call != null) {
      if (error == null) {
        call.answer(frame);
      } else {
        call.fail(error);
      }
      advance();
      checkIdle();
      return;
    }
    Subscription<?> subscription = subscriptions.get(frame.id());
    if (subscription != null && error != null) {
      subscription.end(error);
    } else if (subscription != null) {
      subscription.receive(frame);
    }
  }

  /** Fails the call that made the daemon end the connection, which would do so again. */
  void refuse(long id, ExtentException reason) {
    Call call = calls.remove(id);
    if (call != null) {
      call.fail(reason);
    }
  }

  void disconnect(ExtentException reason) {
    if (connection != null) {
      connection.close(reason);
    }
  }

  /** Takes the attempt that has won, unless this throws because it has reached another store. */
  void welcomed(Connection winner, Welcome answer) {
    nodes.learn(winner.address, answer);
    dialer.stop(winner);
    outage.end();
    connection = winner;
    welcome = answer;
    tickEvery(MILLISECONDS.toNanos(answer.heartbeatMillis()) / 4);
    stage = Stage.REOPENING;
    for (Handle handle : handles.values()) {
      if (handle.loss() == null) {
        restoring.add(handle.reopening());
      }
    }
    advance();
    connected.complete(null);
  }

  private void advance() {
    if (stage == Stage.REOPENING && restoring.isEmpty()) {
      stage = Stage.RESUMING;
      for (Subscription<?> subscription : List.copyOf(subscriptions.values())) {
        subscription.resuming().ifPresent(restoring::add);
      }
    }
    if (stage == Stage.RESUMING && restoring.isEmpty()) {
      stage = Stage.READY;
      writeSoon();
    } else if (stage != Stage.READY) {
      writeSoon();
    }
  }

  void lost(Connection ended, ExtentException reason) {
    if (!ended.equals(connection)) {
      dialer.failed(ended, reason);
      return;
    }
    connection = null;
    if (stage == Stage.CLOSED) {
      return;
    }
    boolean wasReady = stage == Stage.READY;
    if (wasReady) {
      lostNanos = System.nanoTime();
    }
    stage = Stage.CONNECTING;
    restoring = new CallTable();
    calls.rewind();
    subscriptions.values().forEach(Subscription::detach);
    dialer.lost(ended, reason, wasReady);
    producers.disconnected();
    checkIdle();
  }

  /** Ends a client whose first connection could not be made. */
  void giveUp(ExtentException reason) {
    shutDown();
    connected.completeExceptionally(reason);
  }

  private void tickEvery(long nanos) {
    long shortest = Math.min(nanos, options.requestTimeout().toNanos() / 4);
    long period = Math.max(MILLISECONDS.toNanos(1), Math.min(shortest, MAX_TICK_NANOS));
    if (ticks != null) {
      ticks.cancel(false);
    }
    ticks = loop.scheduleWithFixedDelay(this::tick, period, period, NANOSECONDS);
  }

  private void tick() {
    long now = System.nanoTime();
    dialer.tick(now);
    if (connection != null) {
      connection.tick(now);
    }
    calls.failEach(call -> isOverdue(call.startNanos, now) ? timeout(call.sends) : null);
    if (stage != Stage.READY && !subscriptions.isEmpty() && isOverdue(lostNanos, now)) {
      List.copyOf(subscriptions.values()).forEach(subscription -> subscription.drop(timeout(0)));
    }
    checkIdle();
  }

  /** Returns whether to give up on what has waited since a time. A refusal ends all waiting. */
  boolean isOverdue(long startNanos, long nowNanos) {
    return outage.isRefusal() || nowNanos - startNanos > options.requestTimeout().toNanos();
  }

  /** Returns the error for a request that ran out of time after being sent so often. */
  ExtentException timeout(int sends) {
    return sends == 0 && !isReady() ? outage.unsent() : outage.unanswered(isReady());
  }

  boolean isReady() {
    return stage == Stage.READY;
  }

  /** Closes every handle, lets what is under way end, and then shuts down. For any thread. */
  Answer<@Nullable Void> close() {
    execute(
        () -> {
          closing = true;
          handles.values().forEach(Handle::close);
          checkIdle();
        });
    return closed;
  }

  /** Takes a newly opened handle, which a client that is closing closes again. */
  void adopt(Handle handle) {
    handles.put(handle.id, handle);
    if (closing) {
      handle.close();
    }
  }

  /** Goes on with a close that has been waiting for handles and calls. */
  void checkIdle() {
    if (closing && !releasing && stage != Stage.CLOSED && handles.isEmpty() && calls.isEmpty()) {
      releasing = true;
      producers.release(this::shutDown);
    }
  }

  private void shutDown() {
    if (stage == Stage.CLOSED) {
      return;
    }
    stage = Stage.CLOSED;
    dialer.stop(null);
    disconnect(closedError());
    calls.failEach(call -> closedError());
    List.copyOf(subscriptions.values()).forEach(subscription -> subscription.drop(closedError()));
    if (ticks != null) {
      ticks.cancel(false);
    }
    closed.complete(null);
  }
}
