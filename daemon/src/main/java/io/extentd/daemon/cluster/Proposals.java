package io.extentd.daemon.cluster;

import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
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
  private volatile @Nullable Pending pending;

  /** Returns the round's place, or nothing if the lead is in doubt. For the commit thread. */
  Optional<LogPlace> commit(RaftServer.Division division, ByteBuffer commands, long base) {
    Pending proposal =
        new Pending(ThreadLocalRandom.current().nextLong(), new CompletableFuture<>());
    pending = proposal;
    int part = 0;
    do {
      Message entry =
          Message.valueOf(Entry.cut(commands, part++, base, proposal.round), () -> "a round");
      submit(division, entry, proposal, !commands.hasRemaining());
    } while (commands.hasRemaining() && !proposal.committed.isDone());
    return proposal.committed.handle((place, failure) -> Optional.ofNullable(place)).join();
  }

  private void submit(RaftServer.Division division, Message entry, Pending proposal, boolean last) {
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
      ((RaftClientAsynchronousProtocol) division)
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
