package io.extentd.client;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * An extent's messages in address order: the backlog, then live, and timers as they fall due. It
 * has no gap and no repeat, also across reconnects. The daemon pushes ahead by one window and no
 * more, so a slow reader costs nothing else. One thread polls; any may close.
 */
public sealed class RemoteStream implements AutoCloseable permits NamedConsumer {
  final StreamSubscription subscription;

  private volatile boolean ended;

  RemoteStream(StreamSubscription subscription) {
    this.subscription = subscription;
  }

  /**
   * Returns the next event, and waits at most so long for one.
   *
   * @throws io.extentd.ExtentException why the stream has ended: {@code DELETED}, {@code
   *     TAKEN_OVER}, {@code CORRUPT}, {@code CLOSED}, or {@code UNAVAILABLE} or {@code NO_QUORUM}
   *     once no daemon or leader could be reached for the request timeout
   */
  public StreamEvent poll(Duration timeout) {
    if (ended) {
      return new StreamEvent.End();
    }
    StreamEvent event = subscription.poll(timeout);
    ended = event instanceof StreamEvent.End;
    return event == null ? new StreamEvent.Idle() : event;
  }

  /** Ends the stream, and waits for any commits. A poll under way throws {@code CLOSED}. */
  @Override
  public void close() {
    CompletableFuture<?> commits = subscription.close();
    if (!ClientThread.isLoopCurrent()) {
      commits.join();
    }
  }
}
