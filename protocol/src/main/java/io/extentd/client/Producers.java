package io.extentd.client;

import io.extentd.ExtentException;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Registers the client's producer when a change first needs one, and another whenever the store has
 * forgotten it. An id is never registered again once used, because the store could then take a
 * retry for a new request. For the event loop only.
 */
final class Producers {
  private final Link link;
  private final Set<Lane> waiting = new LinkedHashSet<>();
  private @Nullable Producer current;
  private @Nullable Runnable whenReleased;

  Producers(Link link) {
    this.link = link;
  }

  /** Returns the producer, or null, in which case the lane is told when there is one or why not. */
  @Nullable Producer currentFor(Lane lane) {
    if (current == null && waiting.add(lane) && waiting.size() == 1) {
      long id = Link.randomId();
      link.send(
          new Call(
              link.nextId(),
              FrameType.REGISTER,
              new Requests.Plain(id),
              frame -> registered(new Producer(id), null),
              failure -> registered(null, failure)));
    }
    return current;
  }

  private void registered(@Nullable Producer producer, @Nullable ExtentException failure) {
    current = producer;
    List<Lane> lanes = List.copyOf(waiting);
    waiting.clear();
    for (Lane lane : lanes) {
      lane.registered(failure);
    }
  }

  void expired(Producer producer) {
    if (producer.equals(current)) {
      current = null;
    }
  }

  /** Lets the store forget the producer, if it can be reached now, and then runs a task. */
  void release(Runnable then) {
    if (current == null || !link.isReady()) {
      then.run();
      return;
    }
    whenReleased = then;
    Requests.Plain request = new Requests.Plain(current.id);
    link.send(
        new Call(
            link.nextId(), FrameType.RELEASE, request, frame -> released(), error -> released()));
  }

  /** Gives up on a release under way: the store forgets an idle producer by itself. */
  void disconnected() {
    released();
  }

  private void released() {
    Runnable then = whenReleased;
    whenReleased = null;
    if (then != null) {
      then.run();
    }
  }
}
