package io.extentd.extent.commit;

import io.extentd.extent.journal.Journal;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.Log;
import io.extentd.extent.journal.LogPlace;
import io.extentd.extent.state.StateMachine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * A store's side of a {@link ReplicatedLog}. As leader it commits its rounds there, and as follower
 * it is given those of the leader. The methods of {@link Log} are the commit thread's.
 */
public final class Replica implements Log {
  /** What an entry counts for at least, so that empty ones too lead to a checkpoint. */
  private static final int MIN_ENTRY_BYTES = 1 << 10;

  private static final ByteBuffer NO_COMMANDS = ByteBuffer.allocate(0);

  private final ReplicatedLog log;
  private final StateMachine machine;
  private final RequestQueue queue;
  private final Health health;
  private ByteBuffer commands = NO_COMMANDS;
  private long totalBytes;

  Replica(ReplicatedLog log, StateMachine machine, RequestQueue queue, Health health) {
    this.log = log;
    this.machine = machine;
    this.queue = queue;
    this.health = health;
  }

  /** Returns the last round that is applied. For any thread. */
  public LogPlace place() {
    return Objects.requireNonNull(machine.place());
  }

  /**
   * Applies a committed round that this store did not decide, or has forgotten. If that fails the
   * store stops writing, since it cannot do without any round. For any thread.
   *
   * @param round must stay as it is until the result completes
   */
  public CompletableFuture<?> apply(ByteBuffer round, LogPlace place) {
    return queue.submitLocal(
        open -> {
          open.commit();
          health.check();
          try {
            int bytes = round.remaining();
            machine.awaitRoomToReplay();
            machine.replay(round);
            machine.requireWritten();
            reach(place, bytes);
          } catch (IOException | RuntimeException e) {
            throw health.fail(e);
          }
          return () -> true;
        });
  }

  private void reach(LogPlace place, int bytes) {
    machine.reach(place);
    totalBytes += Math.max(bytes, MIN_ENTRY_BYTES);
  }

  /** Holds a round's one record: with a shared log no put is buffered, so there is no second. */
  @Override
  public void append(ByteBuffer record) {
    commands = record.slice(Journal.HEADER_BYTES, record.limit() - Journal.HEADER_BYTES);
  }

  @Override
  public void sync() {
    ByteBuffer round = commands.duplicate();
    commands = NO_COMMANDS;
    reach(log.commit(round, place()), round.limit());
  }

  @Override
  public JournalPosition position() {
    return place().position();
  }

  @Override
  public long totalBytes() {
    return totalBytes;
  }

  @Override
  public Runnable freeing() {
    LogPlace reached = place();
    return () -> log.checkpointed(reached);
  }

  @Override
  public void requireRoom() {
    log.requireRoom();
  }

  @Override
  public boolean isShared() {
    return true;
  }

  @Override
  public boolean isLeading() {
    return log.isLeading();
  }
}
