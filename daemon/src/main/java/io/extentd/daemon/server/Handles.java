package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.OpenOptions;
import io.extentd.daemon.security.Grant;
import io.extentd.daemon.security.Right;
import io.extentd.extent.ExtentStore;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Requests;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The handles and subscriptions of one connection, by their ids. For its event loop only. */
final class Handles {
  private final Connection connection;
  private final Shared shared;
  private final Map<Long, Request> opening = new HashMap<>();
  private final Map<Long, Handle> handles = new HashMap<>();
  private final Map<Long, Subscription> subscriptions = new HashMap<>();

  Handles(Connection connection) {
    this.connection = connection;
    this.shared = connection.shared;
  }

  void open(Request request, Requests.Open open) {
    Grant grant = connection.identity.grant();
    grant.requireCovered(open.id());
    boolean curbed = !grant.has(Right.WRITE) && !open.options().failIfNotExist();
    OpenOptions options = curbed ? open.options().withFailIfNotExist() : open.options();
    Tenure tenure = connection.tenure();
    tenure.requireOwn(open.id());
    checkUnused(request.id);
    shared.handles.take(handles.size() + opening.size());
    opening.put(request.id, request);
    // The future reports a refusal whichever way the store does.
    CompletableFuture.completedFuture(open)
        .thenCompose(it -> tenure.store.openAsync(it.id(), options))
        .whenComplete(
            (extent, failure) -> {
              if (failure != null) {
                shared.handles.give();
                Throwable refusal =
                    curbed && Outbox.named(failure).code() == ErrorCode.NOT_FOUND
                        ? grant.lacking(Right.WRITE, "creating " + open.id())
                        : failure;
                connection.post(() -> notOpened(request, refusal));
                return;
              }
              Handle handle = new Handle(extent, shared.handles);
              if (!connection.post(() -> opened(request, open, handle))) {
                handle.release();
              }
            });
  }

  private void opened(Request request, Requests.Open open, Handle handle) {
    ExtentStore extent = handle.extent;
    if (!opening.remove(request.id, request)) {
      handle.release();
      request.refuse(new ExtentException(ErrorCode.CLOSED, "the handle was closed as it opened"));
    } else if (open.serial().orElse(extent.serial()) != extent.serial()) {
      handle.release();
      request.refuse(
          new ExtentException(
              ErrorCode.NOT_FOUND,
              open.id() + " was deleted and created again; open it again to use the new one"));
    } else {
      handles.put(request.id, handle);
      request.answer(
          new Answers.Opened(extent.id(), extent.serial(), extent.pattern(), extent.engine()));
    }
  }

  private void notOpened(Request request, Throwable failure) {
    opening.remove(request.id, request);
    request.refuse(failure);
  }

  Handle get(long id) {
    Handle handle = handles.get(id);
    if (handle == null) {
      throw unknown("handle", id);
    }
    return handle;
  }

  /** Closes a handle, if there is one, with its subscriptions. */
  void close(long id) {
    opening.remove(id);
    Handle handle = handles.remove(id);
    if (handle != null) {
      List.copyOf(handle.subscriptions).forEach(subscription -> unsubscribe(subscription.id));
      handle.release();
    }
  }

  void closeAll() {
    opening.clear();
    List.copyOf(handles.keySet()).forEach(this::close);
  }

  void subscribe(Subscription subscription) {
    checkUnused(subscription.id);
    shared.subscriptions.take(subscriptions.size());
    subscriptions.put(subscription.id, subscription);
    subscription.handle.subscriptions.add(subscription);
    subscription.start(() -> remove(subscription));
  }

  Subscription subscription(long id) {
    Subscription subscription = subscriptions.get(id);
    if (subscription == null) {
      throw unknown("subscription", id);
    }
    return subscription;
  }

  /** Adds to a subscription's credit, unless it has ended meanwhile. */
  void grant(long id, long bytes) {
    Subscription subscription = subscriptions.get(id);
    if (subscription != null) {
      subscription.grant(bytes);
    }
  }

  /** Ends a subscription, if there is one. */
  void unsubscribe(long id) {
    Subscription subscription = subscriptions.get(id);
    if (subscription != null) {
      remove(subscription);
    }
  }

  private void remove(Subscription subscription) {
    if (subscriptions.remove(subscription.id, subscription)) {
      subscription.handle.subscriptions.remove(subscription);
      subscription.close();
      shared.subscriptions.give();
    }
  }

  private void checkUnused(long id) {
    if (opening.containsKey(id) || handles.containsKey(id) || subscriptions.containsKey(id)) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "id %s names a handle or subscription already; use a new one"
              .formatted(Long.toUnsignedString(id)));
    }
  }

  private static ExtentException unknown(String what, long id) {
    return new ExtentException(
        ErrorCode.CLOSED,
        "this connection has no %s %s; open one, and wait for the answer"
            .formatted(what, Long.toUnsignedString(id)));
  }
}
