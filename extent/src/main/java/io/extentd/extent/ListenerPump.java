package io.extentd.extent;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentListener;
import io.extentd.Positions;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Pushes a watch's positions to a listener, off the commit thread, one task at a time. */
final class ListenerPump {
  private static final Logger LOG = LoggerFactory.getLogger(ListenerPump.class);
  private static final int POSITIONS_PER_TURN = 4096;

  private final ExtentListener listener;
  private final Executor threads;
  private final Watch watch;

  private ListenerPump(ExtentStore extent, ExtentListener listener, Executor threads) {
    this.listener = listener;
    this.threads = threads;
    this.watch = extent.watch(this::schedule);
  }

  /** Starts a pump, which ends with the handle. */
  static void start(ExtentStore extent, ExtentListener listener, Executor threads) {
    new ListenerPump(extent, listener, threads).schedule();
  }

  private void schedule() {
    try {
      threads.execute(this::pump);
    } catch (RejectedExecutionException storeIsClosed) {
      watch.close();
    }
  }

  private void pump() {
    try {
      Positions positions = watch.poll(POSITIONS_PER_TURN);
      positions.forEach(position -> tell(() -> listener.onPosition(position)));
      if (!positions.isEmpty()) {
        schedule();
      }
    } catch (ExtentException ended) {
      watch.close();
      if (ended.code() != ErrorCode.CLOSED) {
        tell(() -> listener.onEnd(ended));
      }
    }
  }

  private static void tell(Runnable call) {
    try {
      call.run();
    } catch (RuntimeException e) {
      LOG.warn("A listener threw; it still gets what follows", e);
    }
  }
}
