package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentListener;
import io.extentd.Positions;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Feeds a watch to the listener that an extent was opened with, on a callback thread. */
final class ListenerWatch {
  private final Callbacks callbacks = new Callbacks();
  private final ExtentListener listener;
  private final WatchSubscription watch;
  private boolean ended;

  ListenerWatch(Handle handle, ExtentListener listener) {
    this.listener = listener;
    this.watch = new WatchSubscription(handle, () -> callbacks.execute(this::deliver));
  }

  Answer<@Nullable Void> start() {
    return watch.start();
  }

  // Runs once for each event and for the end, so one poll a run is enough.
  private void deliver() {
    if (ended) {
      return;
    }
    try {
      Positions positions = watch.poll(Duration.ZERO);
      if (positions != null) {
        tell(positions);
      }
    } catch (ExtentException reason) {
      ended = true;
      watch.close();
      if (reason.code() != ErrorCode.CLOSED) {
        tellEnd(reason);
      }
    }
  }

  private void tell(Positions positions) {
    try {
      for (int i = 0; i < positions.size() && !watch.handle.isClosed(); i++) {
        listener.onPosition(positions.get(i));
      }
    } catch (RuntimeException | Error e) {
      throw new ExtentException(ErrorCode.INTERNAL, "the listener threw " + e, e);
    }
  }

  private void tellEnd(ExtentException reason) {
    try {
      listener.onEnd(reason);
    } catch (RuntimeException | Error e) {
      Thread thread = Thread.currentThread();
      thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
    }
  }
}
