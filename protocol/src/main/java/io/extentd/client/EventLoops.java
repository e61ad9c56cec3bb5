package io.extentd.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.protocol.SpareBuffers;
import io.netty.channel.EventLoop;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadFactory;

/**
 * The event loops of all clients in the process, at most one for each core. A loop that serves many
 * connections wakes once for all that are ready. It ends with its last client. Thread-safe.
 */
final class EventLoops {
  private static final int MAX_LOOPS = Runtime.getRuntime().availableProcessors();
  private static final Map<EventLoop, Integer> CLIENTS = new HashMap<>();

  private EventLoops() {}

  /** Returns a new loop, or else the one with the fewest clients. */
  static synchronized EventLoop acquire() {
    EventLoop loop =
        CLIENTS.size() < MAX_LOOPS
            ? start()
            : Collections.min(CLIENTS.entrySet(), Map.Entry.comparingByValue()).getKey();
    CLIENTS.merge(loop, 1, Integer::sum);
    return loop;
  }

  // A loop with no group: a group's shutdown starts a thread that keeps the JVM for a second.
  private static EventLoop start() {
    EventLoop loop =
        new SingleThreadIoEventLoop(
            null, (ThreadFactory) ClientThread::loop, NioIoHandler.newFactory());
    loop.scheduleWithFixedDelay(SpareBuffers::releaseIdle, 1, 1, SECONDS);
    return loop;
  }

  static synchronized void release(EventLoop loop) {
    if (CLIENTS.merge(loop, -1, Integer::sum) == 0) {
      CLIENTS.remove(loop);
      loop.shutdownGracefully(0, 0, MILLISECONDS);
      SpareBuffers.releaseAll();
    }
  }
}
