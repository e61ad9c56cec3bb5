package io.extentd.daemon.cluster;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;

/**
 * Keeps a replica from promising its peers more than its disk has. Left to itself, Ratis
 *
 * <ul>
 *   <li>appends entries after it has let go of the lock under which it checked their term, so that
 *       a vote can fall between the two;
 *   <li>acknowledges entries that are sent again at once, while the first copies wait for a sync;
 *   <li>does not sync the renaming of the file with its vote.
 * </ul>
 *
 * <p>Thread-safe.
 */
final class Gate {
  /** One of Ratis's own methods. */
  interface Call<T> {
    T run() throws IOException;
  }

  private final LogFiles files;
  private final long pauseNanos;

  /** Completes once all entries so far are durable, or refused. */
  private volatile CompletableFuture<?> appended = CompletableFuture.completedFuture(null);

  Gate(LogFiles files, Duration electionTimeout) {
    this.files = files;
    pauseNanos = electionTimeout.toNanos() / 5;
  }

  synchronized <T> CompletableFuture<T> append(Call<CompletableFuture<T>> call) throws IOException {
    CompletableFuture<T> answer = call.run();
    CompletableFuture<?> all =
        CompletableFuture.allOf(appended, answer).handle((done, failure) -> true);
    appended = all;
    return all.thenCompose(done -> answer);
  }

  synchronized <T> T vote(Call<T> call) throws IOException {
    T answer = call.run();
    files.syncNames();
    return answer;
  }

  InstallSnapshotReplyProto install(Call<InstallSnapshotReplyProto> call) throws IOException {
    InstallSnapshotReplyProto answer;
    synchronized (this) {
      answer = call.run();
      if (answer.getResult() == InstallSnapshotResult.SNAPSHOT_INSTALLED) {
        appended = CompletableFuture.completedFuture(null); // Ratis has dropped what was waiting.
      }
    }
    if (answer.getResult() == InstallSnapshotResult.IN_PROGRESS) {
      // The leader asks again at once, which would keep a core busy on both nodes.
      LockSupport.parkNanos(pauseNanos);
    }
    return answer;
  }
}
