package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.extentd.Extent;
import io.extentd.Extents;
import io.extentd.StreamStart;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import io.extentd.extent.Delivery;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.MessageStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import java.util.stream.Stream;

/** The ways to a store, behind which the contract is the same. */
enum Access {
  EMBEDDED {
    @Override
    Extents reach(Host host) {
      return ((TestDaemon) host).store;
    }

    @Override
    Function<Duration, StreamEvent> stream(Extent extent, StreamStart start) {
      Semaphore ready = new Semaphore(0);
      MessageStream stream = ((ExtentStore) extent).stream(start, ready::release);
      return timeout -> {
        long deadline = System.nanoTime() + timeout.toNanos();
        StreamEvent event;
        do {
          event = event(stream.poll(100, 64 << 10, ByteBuffer::allocate));
        } while (event instanceof StreamEvent.Idle && acquire(ready, deadline));
        return event;
      };
    }
  },
  SOCKET,
  CLUSTER;

  /** A cluster is slow to restart, and so has a run of its own: {@code scripts/check-cluster}. */
  static Stream<Access> chosen() {
    return Boolean.getBoolean("extentd.cluster") ? Stream.of(CLUSTER) : Stream.of(EMBEDDED, SOCKET);
  }

  Extents reach(Host host) {
    return host.client();
  }

  /** Returns the poll of a stream, which ends with its handle. */
  Function<Duration, StreamEvent> stream(Extent extent, StreamStart start) {
    RemoteStream stream = ((RemoteExtent) extent).stream(start);
    return stream::poll;
  }

  private static StreamEvent event(Delivery delivery) {
    if (delivery instanceof Delivery.Messages messages) {
      return new StreamEvent.Messages(messages.page());
    }
    if (delivery instanceof Delivery.Overtaken overtaken) {
      return new StreamEvent.Overtaken(overtaken.purgedAddress());
    }
    return delivery instanceof Delivery.End ? new StreamEvent.End() : new StreamEvent.Idle();
  }

  private static boolean acquire(Semaphore ready, long deadlineNanos) {
    try {
      return ready.tryAcquire(deadlineNanos - System.nanoTime(), NANOSECONDS);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
