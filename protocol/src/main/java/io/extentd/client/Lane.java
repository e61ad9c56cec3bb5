package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.RequestTag;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sends one handle's or one appender's changes so that they take effect in order and once each,
 * whatever is refused or lost on the way. For the event loop only, apart from its intake.
 *
 * <p>Tagged changes (put, cancel, reschedule) are pipelined, and each is a <em>leader</em>: the
 * next carries a tag that follows it. When the store refuses a leader it therefore refuses all
 * behind it, and the lane sends those again. So a batch of single puts can be sent again first,
 * with the suspect alone in a batch, and a refusal that was lost cannot turn into a late success.
 * In an appender's lane the first failure fails the rest.
 *
 * <p>The other changes have no tag, and may be carried out twice after a reconnect. That is
 * harmless only with nothing in between (a second purge would remove a later put), so they travel
 * alone.
 */
final class Lane {
  private static final int MAX_WINDOW = 256;

  // Enough to keep the daemon busy, while the answers that it must remember for retries stay few.
  private static final int MAX_BYTES_IN_FLIGHT = 16 << 20;

  // A batch leaves before it is full only while less than this is in flight.
  private static final int EAGER_REQUESTS = 4;
  private static final int EAGER_BYTES = 64 << 10;

  final Intake intake;

  private final Handle handle;
  private final Link link;
  private final boolean stopsAtFailure;
  private final ArrayDeque<Change> next = new ArrayDeque<>();
  private final ArrayDeque<Flight> flights = new ArrayDeque<>();
  private final List<Change> turnedBack = new ArrayList<>();
  private @Nullable Flight leader;
  private long bytesInFlight;
  private int window = MAX_WINDOW;
  private long progressNanos = System.nanoTime();

  // Set from a leader's failure until everything behind it is back.
  private boolean recovering;
  private @Nullable ExtentException failure;
  private @Nullable Runnable whenDrained;

  Lane(PutBatch.Target target) {
    this.handle = target.handle();
    this.link = handle.link;
    this.stopsAtFailure = target.appender() != null;
    Runnable pump = this::pump;
    this.intake = new Intake(target, () -> link.execute(pump));
  }

  /** Runs a task once every change has ended. The intake must be closed. */
  void whenDrained(Runnable task) {
    whenDrained = task;
    pump();
  }

  /** Hears that there is a producer now, or why there is none. */
  void registered(@Nullable ExtentException refusal) {
    if (refusal != null && !next.isEmpty()) {
      fail(next.remove(), refusal);
    }
    pump();
  }

  private void pump() {
    for (Change change = peek(); change != null; change = peek()) {
      if (failure != null) {
        next.remove().fail(failure);
      } else if (flights.isEmpty() && link.isOverdue(startNanos(change), System.nanoTime())) {
        fail(next.remove(), link.timeout(0));
      } else if (!trySend(change)) {
        return;
      }
    }
    Runnable task = whenDrained;
    if (task != null && flights.isEmpty() && intake.isEmpty()) {
      whenDrained = null;
      task.run();
    }
  }

  private @Nullable Change peek() {
    if (recovering) {
      return null;
    }
    if (next.isEmpty()) {
      Change taken = intake.poll(flights.size() < EAGER_REQUESTS && bytesInFlight < EAGER_BYTES);
      if (taken != null) {
        next.add(taken);
      }
    }
    return next.peek();
  }

  // A change does not age while those ahead of it are being answered.
  private long startNanos(Change change) {
    return change.createdNanos() - progressNanos > 0 ? change.createdNanos() : progressNanos;
  }

  private boolean trySend(Change change) {
    Flight last = flights.peekLast();
    Producer producer = null;
    if (isTagged(change.type())) {
      producer = link.producers.currentFor(this);
      boolean hasRoom = flights.size() < window && bytesInFlight < MAX_BYTES_IN_FLIGHT;
      if (producer == null || !hasRoom || (last != null && !last.admits(producer))) {
        return false;
      }
    } else if (last != null) {
      return false;
    }
    Flight flight = new Flight(next.remove(), producer);
    flights.add(flight);
    bytesInFlight += flight.bytes;
    leader = flight.leads ? flight : leader;
    link.send(flight.call);
    return true;
  }

  private static boolean isTagged(FrameType type) {
    return type == FrameType.PUT || type == FrameType.CANCEL || type == FrameType.RESCHEDULE;
  }

  // A refusal can overtake earlier answers, so outcomes are acted on in the order of sending.
  private void settle() {
    while (!flights.isEmpty() && flights.element().call.isDone()) {
      Flight flight = flights.remove();
      bytesInFlight -= flight.bytes;
      leader = flight.equals(leader) ? null : leader;
      if (flight.producer != null) {
        flight.producer.settle(flight.tag);
      }
      if (failure != null) {
        turnedBack.add(flight.change);
      } else if (flight.answer != null) {
        succeeded(flight, flight.answer);
      } else {
        refused(flight, Objects.requireNonNull(flight.error));
      }
    }
    if (flights.isEmpty()) {
      recovering = false;
      while (!turnedBack.isEmpty()) {
        next.addFirst(turnedBack.remove(turnedBack.size() - 1));
      }
    }
    pump();
  }

  private void succeeded(Flight flight, Frame answer) {
    progressNanos = System.nanoTime();
    window = Math.min(window + 1, MAX_WINDOW);
    try {
      flight.change.succeed(answer.fields());
    } catch (ExtentException e) {
      fail(flight.change, e);
    }
  }

  private void refused(Flight flight, ExtentException error) {
    Change change = flight.change;
    boolean sentOnce = flight.call.sends <= 1;
    boolean follower = recovering;
    if (flight.leads) {
      recovering = true;
      window = 1;
    }
    if (error.code() == ErrorCode.PRODUCER_EXPIRED && flight.producer != null) {
      link.producers.expired(flight.producer);
      recovering = true;
      if (sentOnce) {
        turnedBack.add(change);
      } else {
        fail(change, unknownOutcome(error));
      }
    } else if (follower && provesNoEffect(error, sentOnce)) {
      turnedBack.add(change);
    } else if (change.isDivisible() && error.messageIndex().isPresent()) {
      progressNanos = System.nanoTime();
      turnedBack.addAll(change.isolate(error.messageIndex().getAsInt()));
    } else {
      fail(change, error);
    }
  }

  // Only then is it safe to send the change again under a new tag.
  private static boolean provesNoEffect(ExtentException error, boolean sentOnce) {
    return switch (error.code()) {
      case OUT_OF_SEQUENCE -> true;
      case TIMEOUT, IO_ERROR, INTERNAL -> false;
      default -> sentOnce || error.messageIndex().isPresent();
    };
  }

  private static ExtentException unknownOutcome(ExtentException cause) {
    return new ExtentException(
        ErrorCode.PRODUCER_EXPIRED,
        "the connection was lost and the daemon has forgotten this client since, so the outcome of"
            + " the change is unknown; read the extent to find out",
        cause);
  }

  private void fail(Change change, ExtentException reason) {
    if (stopsAtFailure) {
      failure = reason;
    }
    change.fail(reason);
  }

  /** A change that has been handed to the link, and its outcome once it has one. */
  private final class Flight {
    final Change change;
    final @Nullable Producer producer;
    final RequestTag tag;
    final boolean leads;
    final int bytes;
    final Call call;
    @Nullable Frame answer;
    @Nullable ExtentException error;

    Flight(Change change, @Nullable Producer producer) {
      this.change = change;
      this.producer = producer;
      long follows = leader == null ? 0 : leader.tag.sequence();
      tag = producer == null ? RequestTag.NONE : producer.tag(follows);
      // A timer's key is never used again, so its cancel cannot touch a later put, and the many
      // that come too late need not hold up the rest.
      boolean timers = handle.extent.pattern() == KeyPattern.TIMER;
      leads = producer != null && (change.type() == FrameType.PUT || !timers);
      call = new Call(link.nextId(), change.type(), change.fields(tag), this::land, this::crash);
      call.unless(handle::loss).data = change.data();
      call.startNanos = startNanos(change);
      bytes = call.data == null ? 0 : call.data.readableBytes();
    }

    /** Returns whether a producer's change may be sent behind this one. */
    boolean admits(Producer other) {
      return other.equals(producer) || change.type() == FrameType.SYNC;
    }

    private void land(Frame frame) {
      answer = frame;
      settle();
    }

    private void crash(ExtentException reason) {
      boolean removes =
          change.type() == FrameType.DELETE || change.type() == FrameType.REMOVE_CONSUMER;
      // What a retry no longer finds was removed by the first attempt, whose answer was lost.
      boolean retried = call.sends > (handle.loss() == null ? 1 : 0);
      if (removes && retried && reason.code() == ErrorCode.NOT_FOUND) {
        answer = Frame.EMPTY_ANSWER;
      } else {
        error = reason;
      }
      settle();
    }
  }
}
