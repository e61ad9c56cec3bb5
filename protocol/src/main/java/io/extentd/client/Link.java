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
import io.netty.channel.ChannelException;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The client's tie to the daemon, which outlives any one connection. After a reconnect it opens the
 * handles again, then resumes the subscriptions, and only then sends the calls that have no outcome
 * yet, in their first order. For the event loop only, unless a method says otherwise.
 */
final class Link {
  private static final long MIN_BACKOFF_MILLIS = 20;
  private static final long MAX_BACKOFF_MILLIS = 1000;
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
  final Memory memory;
  final Producers producers = new Producers(this);
  final Map<Long, Handle> handles = new HashMap<>();
  final Map<Long, Subscription<?>> subscriptions = new HashMap<>();

  private final EventLoop loop = EventLoops.acquire();

  private final AtomicLong lastId = new AtomicLong();
  private final long clientId = randomId();
  private final Answer<@Nullable Void> connected = new Answer<>();
  private final Answer<@Nullable Void> closed = new Answer<>();
  private final CallTable calls = new CallTable();
  private final List<String> problems = new ArrayList<>();
  private CallTable restoring = new CallTable();
  private Stage stage = Stage.CONNECTING;
  private @Nullable Connection connection;
  private volatile @Nullable Welcome welcome;
  private boolean closing;
  private boolean releasing;
  private String lastProblem = "";
  private long lostNanos;
  private long backoffMillis = MIN_BACKOFF_MILLIS;
  private @Nullable Future<?> ticks;
  private int serverIndex;

  /** How many attempts in a row have ended with {@code UNAUTHENTICATED}. */
  private int refusals;

  private boolean writeScheduled;

  Link(ClientOptions options) {
    this.options = options;
    this.memory = new Memory(options.memoryBytes());
  }

  /** Returns an id that no other client has, and that is not 0. */
  static long randomId() {
    return RANDOM.nextLong() | 1;
  }

  static ExtentException closedError() {
    return new ExtentException(ErrorCode.CLOSED, "the client is closed; connect again");
  }

  /** Tries each server once. For any thread. */
  Answer<@Nullable Void> connect() {
    loop.execute(
        () -> {
          tickEvery(options.connectTimeout().toNanos() / 4);
          dial();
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
    if (current != null && current.isWelcomed()) {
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

  private void dial() {
    if (stage == Stage.CLOSED) {
      return;
    }
    InetSocketAddress server = options.servers().get(serverIndex);
    try {
      Connection attempt = new Connection(this, server, options.connectTimeout());
      connection = attempt;
      attempt.open(loop, server, clientId);
    } catch (ChannelException e) {
      lost(new ExtentException(ErrorCode.UNAVAILABLE, "no socket can be opened: " + e.getCause()));
    }
  }

  void welcomed(Welcome answer) {
    welcome = answer;
    refusals = 0;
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
      backoffMillis = MIN_BACKOFF_MILLIS;
      writeSoon();
    } else if (stage != Stage.READY) {
      writeSoon();
    }
  }

  void lost(ExtentException reason) {
    connection = null;
    if (stage == Stage.CLOSED) {
      return;
    }
    if (stage == Stage.READY) {
      lostNanos = System.nanoTime();
    } else {
      serverIndex = (serverIndex + 1) % options.servers().size();
      refusals = reason.code() == ErrorCode.UNAUTHENTICATED ? refusals + 1 : 0;
    }
    stage = Stage.CONNECTING;
    lastProblem = reason.detail();
    restoring = new CallTable();
    calls.rewind();
    subscriptions.values().forEach(Subscription::detach);
    if (welcome != null) {
      long delayMillis = ThreadLocalRandom.current().nextLong(backoffMillis / 2, backoffMillis);
      backoffMillis = Math.min(2 * backoffMillis, MAX_BACKOFF_MILLIS);
      loop.schedule(this::dial, delayMillis, MILLISECONDS);
      producers.disconnected();
      checkIdle();
    } else {
      tryNextServer(reason);
    }
  }

  private void tryNextServer(ExtentException reason) {
    problems.add(reason.detail());
    if (serverIndex != 0) {
      dial();
      return;
    }
    shutDown();
    connected.completeExceptionally(
        reason.code() != ErrorCode.UNAVAILABLE
            ? reason
            : new ExtentException(
                ErrorCode.UNAVAILABLE,
                "cannot reach a daemon (%s); start one with `extentd serve`, or check the address"
                    .formatted(String.join("; ", problems)),
                reason));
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
    return isRefused() || nowNanos - startNanos > options.requestTimeout().toNanos();
  }

  private boolean isRefused() {
    return refusals >= options.servers().size();
  }

  /** Returns the error for a request that ran out of time after being sent so often. */
  ExtentException timeout(int sends) {
    if (isRefused()) {
      String doubt = sends == 0 ? "" : "; a change may or may not have been made";
      return new ExtentException(
          sends == 0 ? ErrorCode.UNAUTHENTICATED : ErrorCode.TIMEOUT, lastProblem + doubt);
    }
    long millis = options.requestTimeout().toMillis();
    if (sends == 0 && stage != Stage.READY) {
      return new ExtentException(
          ErrorCode.UNAVAILABLE,
          "no daemon could be reached for %d ms (%s); check that it runs"
              .formatted(millis, lastProblem));
    }
    String problem = stage == Stage.READY ? "" : " (" + lastProblem + ")";
    return new ExtentException(
        ErrorCode.TIMEOUT,
        "no answer came in %d ms%s; a change may or may not have been made"
            .formatted(millis, problem));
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
    disconnect(closedError());
    calls.failEach(call -> closedError());
    List.copyOf(subscriptions.values()).forEach(subscription -> subscription.drop(closedError()));
    if (ticks != null) {
      ticks.cancel(false);
    }
    EventLoops.release(loop);
    closed.complete(null);
  }
}
