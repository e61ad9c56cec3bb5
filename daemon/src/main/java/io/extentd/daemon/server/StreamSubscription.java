package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Page;
import io.extentd.StreamStart;
import io.extentd.extent.Delivery;
import io.extentd.extent.MessageStream;
import io.extentd.format.Names;
import io.extentd.protocol.Answers.Streaming;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Pushes a stream's pages, for a named consumer or for none. */
final class StreamSubscription extends Subscription {
  private final Requests.Stream asked;
  private final int pageBytes;
  private Holders.@Nullable Hold hold;
  private @Nullable MessageStream stream;

  StreamSubscription(Connection connection, Request request, Handle handle, Requests.Stream asked) {
    super(connection, request, handle, asked.credit());
    if (!asked.consumer().isEmpty()) {
      Names.encode(asked.consumer(), "a consumer");
    }
    this.asked = asked;
    this.pageBytes = Math.max(1, Math.min(asked.pageBytes(), connection.shared.settings.pageBytes));
  }

  static ExtentException notNamed() {
    return new ExtentException(
        ErrorCode.INVALID_ARGUMENT, "only a named consumer can commit; give the stream a name");
  }

  @Override
  void open() {
    if (asked.consumer().isEmpty()) {
      openAt(asked.start(), false);
      return;
    }
    try {
      hold =
          connection
              .tenure()
              .holders
              .take(
                  handle.extent,
                  asked.consumer(),
                  asked.resume(),
                  reason -> connection.post(() -> fail(reason)));
      connection.whenDone(hold.earlierCommits(), done -> openNamed(), this::fail);
    } catch (ExtentException e) {
      fail(e);
    }
  }

  private void openNamed() {
    OptionalLong stored;
    try {
      stored = handle.extent.consumer(asked.consumer());
    } catch (ExtentException e) {
      fail(e);
      return;
    }
    if (asked.resume() && stored.isEmpty()) {
      fail(Holders.removed(asked.consumer()));
    } else if (asked.resume() || stored.isEmpty()) {
      openAt(asked.start(), stored.isEmpty());
    } else {
      openAt(StreamStart.address(stored.getAsLong()), false);
    }
  }

  private void openAt(StreamStart start, boolean isNewName) {
    read(
        0,
        memory -> {
          stream = handle.extent.stream(start, this::ready);
          Streaming answer = new Streaming(stream.address(), start.kind() == StreamStart.Kind.KEY);
          return () -> {
            if (isNewName) {
              connection.whenDone(commit(answer.address()), done -> started(answer), this::fail);
            } else {
              started(answer);
            }
          };
        });
  }

  CompletableFuture<?> commit(long nextAddress) {
    return hold == null ? CompletableFuture.failedFuture(notNamed()) : hold.commit(nextAddress);
  }

  @Override
  int pageBytes() {
    return pageBytes;
  }

  @Override
  Runnable poll(PageMemory memory) {
    int budget = memory.allow(pageBytes);
    Delivery delivery = Objects.requireNonNull(stream).poll(Integer.MAX_VALUE, budget, memory);
    Outbox outbox = connection.outbox;
    if (delivery instanceof Delivery.Messages messages) {
      Page page = memory.fit(messages.page());
      return () -> pushed(outbox.send(FrameType.MESSAGES, id, page, memory), !messages.caughtUp());
    }
    if (delivery instanceof Delivery.Overtaken overtaken) {
      Fields fields = out -> out.u64(overtaken.purgedAddress());
      return () -> pushed(outbox.send(FrameType.OVERTAKEN, id, fields));
    }
    if (delivery instanceof Delivery.End) {
      return () -> {
        exhausted();
        outbox.send(FrameType.END, id, Fields.NONE);
      };
    }
    return () -> {};
  }

  @Override
  void close() {
    if (hold != null) {
      hold.release();
    }
    super.close();
  }

  @Override
  void closeSource() {
    if (stream != null) {
      stream.close();
    }
  }
}
