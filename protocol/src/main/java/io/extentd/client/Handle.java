package io.extentd.client;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.OpenOptions;
import io.extentd.protocol.Answers.Opened;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An open extent as the link sees it, with the lanes and subscriptions that depend on it. For the
 * event loop only, unless a method says otherwise.
 */
final class Handle {
  final Link link;
  final long id;
  final Opened extent;
  final Set<Subscription<?>> subscriptions = new HashSet<>();

  // Guarded by this, as is the write of `closed`.
  private final Set<Lane> lanes = new HashSet<>();
  private volatile boolean closed;

  // The lanes and subscriptions that a close still waits for.
  private int busy;
  private @Nullable ExtentException loss;

  // The daemon's run that acknowledged the oldest buffered put that no sync has covered.
  private OptionalLong unsyncedRun = OptionalLong.empty();

  Handle(Link link, long id, Opened extent) {
    this.link = link;
    this.id = id;
    this.extent = extent;
  }

  /** Returns the error for an extent that a reconnect found deleted or forbidden, or null. */
  @Nullable ExtentException loss() {
    return loss;
  }

  /** Returns the call that opens this very extent on a new connection, and no namesake. */
  Call reopening() {
    Requests.Open request =
        new Requests.Open(extent.id(), OpenOptions.existing(), OptionalLong.of(extent.serial()));
    return new Call(id, FrameType.OPEN, request, frame -> {}, this::notReopened);
  }

  // Any other refusal is the daemon's trouble and may pass. Failing the changes under way with it
  // would hide that they may have been made.
  private void notReopened(ExtentException refusal) {
    if (refusal.code() == ErrorCode.NOT_FOUND || refusal.code() == ErrorCode.PERMISSION_DENIED) {
      loss = refusal;
    } else {
      link.disconnect(refusal);
    }
  }

  void acknowledged(Ack ack) {
    if (ack == Ack.BUFFERED && unsyncedRun.isEmpty()) {
      unsyncedRun = OptionalLong.of(link.welcome().run());
    }
  }

  /** Notes a sync, and throws if it cannot vouch for every buffered put before it. */
  void synced() {
    long run = link.welcome().run();
    boolean restarted = unsyncedRun.orElse(run) != run;
    unsyncedRun = OptionalLong.empty();
    if (restarted) {
      throw new ExtentException(
          ErrorCode.UNAVAILABLE,
          "the daemon restarted after it acknowledged buffered puts, which are lost if its machine"
              + " went down; read the extent to find out");
    }
  }

  /** For any thread. */
  boolean isClosed() {
    return closed;
  }

  /** For any thread. */
  ExtentException closedError() {
    return new ExtentException(
        ErrorCode.CLOSED, "this handle on " + extent.id() + " is closed; open the extent again");
  }

  /** Returns a new lane, whose changes a close of the handle waits for. For any thread. */
  synchronized Lane newLane(Ack ack, @Nullable Appender appender) {
    if (closed) {
      throw closedError();
    }
    Lane lane = new Lane(new PutBatch.Target(this, ack, appender));
    lanes.add(lane);
    return lane;
  }

  /** Forgets a lane that has drained and takes no more. For any thread. */
  synchronized void removeLane(Lane lane) {
    lanes.remove(lane);
  }

  /** Refuses new work, and releases the handle once its changes have ended. For any thread. */
  synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    List<Lane> draining = List.copyOf(lanes);
    ExtentException reason = closedError();
    draining.forEach(lane -> lane.intake.close(reason));
    link.execute(
        () -> {
          busy = draining.size() + subscriptions.size();
          for (Subscription<?> subscription : subscriptions) {
            subscription.close().thenRun(() -> link.execute(this::oneEnded));
          }
          draining.forEach(lane -> lane.whenDrained(this::oneEnded));
        });
  }

  private void oneEnded() {
    if (--busy == 0) {
      link.handles.remove(id);
      link.tell(FrameType.CLOSE, new Requests.Plain(id));
      link.checkIdle();
    }
  }
}
