package io.extentd.extent;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.state.ExtentObserver;
import io.extentd.extent.state.StoredExtent;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a watch and a stream share: their place among the extent's observers, and the wake-up. */
final class Subscription {
  private static final Logger LOG = LoggerFactory.getLogger(Subscription.class);

  private final StoredExtent extent;
  private final ExtentObserver observer;
  private final Runnable ready;
  private final Set<Subscription> ofHandle;
  private volatile boolean closed;

  Subscription(
      StoredExtent extent, ExtentObserver observer, Runnable ready, Set<Subscription> ofHandle) {
    this.extent = extent;
    this.observer = observer;
    this.ready = ready;
    this.ofHandle = ofHandle;
  }

  void start() {
    ofHandle.add(this);
    extent.addObserver(observer);
  }

  /** Calls the subscriber, whose fault must not stop the store's thread. */
  void signalReady() {
    try {
      ready.run();
    } catch (RuntimeException e) {
      LOG.warn("A subscriber of {} threw from its ready callback", extent.id(), e);
    }
  }

  boolean isClosed() {
    return closed;
  }

  void checkOpen() {
    if (closed) {
      throw new ExtentException(
          ErrorCode.CLOSED, "the subscription to " + extent.id() + " is closed");
    }
  }

  ExtentException deleted() {
    return new ExtentException(ErrorCode.DELETED, extent.id() + " has been deleted");
  }

  void close() {
    closed = true;
    extent.removeObserver(observer);
    ofHandle.remove(this);
  }

  /** Closes it under its subscriber, who is woken to find that out. */
  void end() {
    close();
    observer.changed();
  }
}
