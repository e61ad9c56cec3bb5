package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Message;
import io.extentd.StreamStart;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Reads a stream as a server would: it polls again only when the stream says that it is ready. */
final class Subscriber {
  private final Semaphore ready = new Semaphore(0);
  private final MessageStream stream;
  private boolean idle;

  Subscriber(ExtentStore extent, StreamStart start) {
    stream = extent.stream(start, ready::release);
  }

  /** Returns the next delivery that is not idle. */
  Delivery next(int count) throws InterruptedException {
    while (true) {
      assertThat(!idle || ready.tryAcquire(20, TimeUnit.SECONDS)).as("woken").isTrue();
      Delivery delivery = stream.poll(count);
      idle = delivery instanceof Delivery.Idle;
      if (!idle) {
        return delivery;
      }
    }
  }

  List<Message> take(int count) throws InterruptedException {
    List<Message> messages = new ArrayList<>();
    while (messages.size() < count) {
      messages.addAll(((Delivery.Messages) next(count - messages.size())).page().messages());
    }
    return messages;
  }

  List<String> texts(int count) throws InterruptedException {
    return take(count).stream().map(Message::text).toList();
  }

  /** Asserts that nothing comes, even after a release that the first poll may have asked for. */
  void assertNothing(ExtentStore extent) {
    for (int i = 0; i < 2; i++) {
      extent.sync();
      assertThat(stream.poll(1)).isInstanceOf(Delivery.Idle.class);
    }
    idle = true;
  }
}
