package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * What streams and watches share: a place on the daemon that is taken again after a reconnect, and
 * credit that keeps what is pushed but not yet polled within a window. For the event loop only,
 * unless a method says otherwise.
 */
abstract class Subscription<E> {
  final Handle handle;
  final Link link;
  final long id;
  final Mailbox<E> mailbox;

  private final FrameType type;
  private final int windowBytes;

  // What the daemon may still send, counting what is on its way.
  private long credit;
  private boolean attached;
  private volatile CompletableFuture<?> lastCommit = CompletableFuture.completedFuture(null);
  private @Nullable ExtentException dropped;

  Subscription(Handle handle, FrameType type, int windowBytes, Runnable onMail) {
    this.handle = handle;
    this.link = handle.link;
    this.id = link.nextId();
    this.type = type;
    this.windowBytes = windowBytes;
    this.credit = windowBytes;
    this.mailbox = new Mailbox<>(windowBytes / 4, onMail, () -> link.execute(this::grantCredit));
  }

  /** Returns the request that puts the subscription in place. */
  abstract Fields request(long credit, boolean resumed);

  /** Takes the answer to that request. */
  abstract void started(FieldReader answer, boolean resumed);

  /** Takes a frame that the daemon pushed. */
  abstract void pushed(Frame frame);

  /** Returns why the subscription cannot go on after a reconnect, or null if it can. */
  abstract @Nullable ExtentException obstacleToResuming();

  /** Returns whether the subscription must stay in place after its last push. */
  abstract boolean outlivesItsEnd();

  /** Puts the subscription in place. For any thread. */
  final Answer<@Nullable Void> start() {
    Answer<@Nullable Void> answer = new Answer<>();
    Call call =
        new Call(
            id,
            type,
            request(windowBytes, false),
            frame -> {
              link.subscriptions.put(id, this);
              handle.subscriptions.add(this);
              attach(frame, false);
              if (handle.isClosed()) {
                drop(handle.closedError());
              }
              answer.complete(null);
            },
            failure -> {
              drop(failure);
              answer.completeExceptionally(failure);
            });
    return link.submit(
        call.unless(() -> handle.isClosed() ? handle.closedError() : lost()), answer);
  }

  private @Nullable ExtentException lost() {
    ExtentException loss = handle.loss();
    return loss == null || loss.code() != ErrorCode.NOT_FOUND
        ? loss
        : new ExtentException(ErrorCode.DELETED, handle.extent.id() + " has been deleted");
  }

  /** Returns the call that puts the subscription in place again, or else ends it. */
  final Optional<Call> resuming() {
    ExtentException obstacle = lost() != null ? lost() : obstacleToResuming();
    if (obstacle != null) {
      drop(obstacle);
      return Optional.empty();
    }
    credit = Math.max(0, windowBytes - mailbox.bytes());
    return Optional.of(
        new Call(id, type, request(credit, true), frame -> attach(frame, true), this::drop));
  }

  private void attach(Frame answer, boolean resumed) {
    started(answer.fields(), resumed);
    attached = true;
    grantCredit();
  }

  final void detach() {
    attached = false;
  }

  private void grantCredit() {
    long room = windowBytes - mailbox.bytes() - credit;
    if (attached && dropped == null && room >= windowBytes / 4) {
      credit += room;
      link.tell(FrameType.CREDIT, new Requests.Numbered(id, room));
    }
  }

  final void receive(Frame frame) {
    try {
      if (credit <= 0 && frame.type() != FrameType.END) {
        throw new ExtentException(ErrorCode.BAD_FRAME, "the daemon pushed more than its credit");
      }
      credit -= frame.size();
      pushed(frame);
    } catch (ExtentException e) {
      drop(e);
    }
  }

  /** Hears from the daemon that nothing more will be pushed. */
  final void end(ExtentException reason) {
    if (outlivesItsEnd() && reason.code() != ErrorCode.TAKEN_OVER) {
      mailbox.end(reason);
    } else {
      drop(reason);
    }
  }

  /** Ends the subscription and gives up its place on the daemon. */
  final void drop(ExtentException reason) {
    // What is left for a consumer that lost its name is the new holder's to handle.
    if (reason.code() == ErrorCode.TAKEN_OVER || reason.code() == ErrorCode.CLOSED) {
      mailbox.endNow(reason);
    } else {
      mailbox.end(reason);
    }
    if (dropped == null) {
      dropped = reason;
      link.subscriptions.remove(id);
      handle.subscriptions.remove(this);
      link.tell(FrameType.UNSUBSCRIBE, new Requests.Plain(id));
    }
  }

  /** Returns why the daemon no longer has the subscription, or null. */
  final @Nullable ExtentException dropped() {
    return dropped;
  }

  /** Returns the next event, or null if none comes in time. For the polling thread. */
  final @Nullable E poll(Duration timeout) {
    if (handle.isClosed()) {
      throw handle.closedError();
    }
    return mailbox.poll(timeout);
  }

  /** Has a close leave the subscription in place until a commit has ended. For any thread. */
  final void keepUntil(CompletableFuture<?> commit) {
    lastCommit = commit;
  }

  /** Ends the polls at once, and the rest after the last commit. For any thread. */
  final CompletableFuture<?> close() {
    ExtentException reason = new ExtentException(ErrorCode.CLOSED, "the subscription is closed");
    mailbox.endNow(reason);
    return lastCommit.handle((result, failure) -> link.execute(() -> drop(reason)));
  }
}
