package io.extentd.client;

import static io.extentd.ExtentException.await;

import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A stream whose position the daemon keeps under a name. Whoever takes the name next starts at the
 * last commit, so delivery is at least once. One thread polls; any may commit or close.
 */
public final class NamedConsumer extends RemoteStream {
  NamedConsumer(StreamSubscription subscription) {
    super(subscription);
  }

  public String name() {
    return subscription.consumer;
  }

  /**
   * Durably stores where the next holder of the name starts. It fails with {@code TAKEN_OVER} once
   * there is another holder.
   *
   * @param nextAddress the address of the last message that has been handled, plus 1
   */
  public CompletableFuture<Void> commitAsync(long nextAddress) {
    Link link = subscription.link;
    Answer<@Nullable Void> answer = new Answer<>();
    Call call =
        new Call(
            link.nextId(),
            FrameType.COMMIT,
            new Requests.Numbered(subscription.id, nextAddress),
            frame -> answer.complete(null),
            answer::completeExceptionally);
    subscription.keepUntil(answer);
    return link.submit(call.unless(subscription::dropped), answer);
  }

  public void commit(long nextAddress) {
    await(commitAsync(nextAddress));
  }
}
