package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientAsynchronousProtocol;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.server.RaftServer;
import org.jspecify.annotations.Nullable;

/** Hands a leader's rounds to Ratis, one at a time, and tells it when each is committed. */
final class Proposals {
  private record Pending(long round, CompletableFuture<LogPlace> committed) {}

  private final ClientId client = ClientId.randomId();
  private long calls;
  private final Duration patience;
  private volatile @Nullable Pending pending;
  private volatile CompletableFuture<?> givenUp = CompletableFuture.completedFuture(null);

  Proposals(Duration patience) {
    this.patience = patience;
  }

  /**
   * Returns whether Ratis still holds a round that the commit thread has stopped waiting for. No
   * other can be decided until that one is applied or dropped.
   */
  boolean isStalled() {
    return !givenUp.isDone();
  }

  /** Returns the round's place, or nothing if the lead is in doubt. For the commit thread. */
  Optional<LogPlace> commit(RaftServer.Division division, ByteBuffer commands, long base) {
    Pending proposal =
        new Pending(ThreadLocalRandom.current().nextLong(), new CompletableFuture<>());
    pending = proposal;
    int part = 0;
    CompletableFuture<?> answered;
    do {
      Message entry =
          Message.valueOf(Entry.cut(commands, part++, base, proposal.round), () -> "a round");
      answered = submit(division, entry, proposal, !commands.hasRemaining());
    } while (commands.hasRemaining() && !proposal.committed.isDone());
    if (!await(proposal) && proposal.committed.cancel(false)) {
      givenUp = answered;
    }
    return proposal.committed.handle((place, failure) -> Optional.ofNullable(place)).join();
  }

  /**
   * A leader keeps its place while followers answer, even if they are too far behind to take the
   * round. Its commit thread must then be free to give them a snapshot.
   */
  private boolean await(Pending proposal) {
    try {
      proposal.committed.get(patience.toNanos(), NANOSECONDS);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    } catch (TimeoutException | ExecutionException | CancellationException e) {
      return false;
    }
  }

  private CompletableFuture<?> submit(
      RaftServer.Division division, Message entry, Pending proposal, boolean last) {
    RaftClientRequest request =
        RaftClientRequest.newBuilder()
            .setClientId(client)
            .setServerId(division.getId())
            .setGroupId(division.getMemberId().getGroupId())
            .setCallId(++calls)
            .setMessage(entry)
            .setType(RaftClientRequest.writeRequestType())
            .build();
    try {
      // The division appends on this thread, and so in order; its server would go through a pool.
      return ((RaftClientAsynchronousProtocol) division)
          .submitClientRequestAsync(request)
          .whenComplete(
              (reply, failure) -> {
                // A round that takes effect has been claimed before its last part is answered.
                if (last || failure != null || !reply.isSuccess()) {
                  proposal.committed.cancel(false);
                }
              });
    } catch (IOException | IllegalStateException closed) {
      proposal.committed.cancel(false);
      return proposal.committed;
    }
  }

  /** Returns whether the commit thread waits for this round, and if so lets it apply it. */
  boolean claim(long round, LogPlace place) {
    Pending proposal = pending;
    return proposal != null && proposal.round == round && proposal.committed.complete(place);
  }

  /** Stops the commit thread's wait, if there is one. */
  void abandon() {
    Pending proposal = pending;
    if (proposal != null) {
      proposal.committed.cancel(false);
    }
  }
}
