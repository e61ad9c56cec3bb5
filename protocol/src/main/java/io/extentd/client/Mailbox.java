package io.extentd.client;

import io.extentd.ExtentException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The events of a subscription, between the event loop and the poller. Thread-safe. */
final class Mailbox<E> {
  private record Letter<E>(E event, int bytes) {}

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition changed = lock.newCondition();
  private final ArrayDeque<Letter<E>> letters = new ArrayDeque<>();
  private final int stepBytes;
  private final Runnable onMail;
  private final Runnable onRoom;
  private final AtomicLong bytes = new AtomicLong();
  private long polledBytes;
  private @Nullable ExtentException end;

  /**
   * Makes an empty mailbox.
   *
   * @param onMail is called after each event and after the end
   * @param onRoom is called each time that another {@code stepBytes} have been polled
   */
  Mailbox(int stepBytes, Runnable onMail, Runnable onRoom) {
    this.stepBytes = stepBytes;
    this.onMail = onMail;
    this.onRoom = onRoom;
  }

  /** Returns the wire size of the events that wait. */
  long bytes() {
    return bytes.get();
  }

  void add(E event, int size) {
    change(
        () -> {
          if (end == null) {
            letters.add(new Letter<>(event, size));
            bytes.addAndGet(size);
          }
        });
  }

  /** Has a poll throw once the events so far are taken. The first reason stands. */
  void end(ExtentException reason) {
    change(() -> end = end == null ? reason : end);
  }

  /** Has the next poll throw. */
  void endNow(ExtentException reason) {
    change(
        () -> {
          letters.clear();
          end = reason;
        });
  }

  private void change(Runnable change) {
    lock.lock();
    try {
      change.run();
      changed.signalAll();
    } finally {
      lock.unlock();
    }
    onMail.run();
  }

  /** Returns the next event, or null if none comes in time. */
  @Nullable E poll(Duration timeout) {
    lock.lock();
    try {
      long leftNanos = TimeUnit.NANOSECONDS.convert(timeout);
      while (letters.isEmpty()) {
        if (end != null) {
          throw new ExtentException(end.code(), end.detail(), end);
        }
        if (leftNanos <= 0) {
          return null;
        }
        ClientThread.checkMayWait();
        leftNanos = changed.awaitNanos(leftNanos);
      }
      Letter<E> letter = letters.remove();
      bytes.addAndGet(-letter.bytes());
      polledBytes += letter.bytes();
      if (polledBytes >= stepBytes) {
        polledBytes = 0;
        onRoom.run();
      }
      return letter.event();
    } catch (InterruptedException e) {
      throw ClientThread.interrupted(e);
    } finally {
      lock.unlock();
    }
  }
}
