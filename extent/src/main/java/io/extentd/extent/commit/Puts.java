package io.extentd.extent.commit;

import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.chunky.ChunkWriter;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.StoredExtent;
import io.extentd.format.BatchKind;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Decides puts, cancels and reschedules. Only the commit thread uses it. */
final class Puts {
  /** From this much for one extent in a round, syncing its chunk beats writing twice. */
  private static final int BULK_BYTES = 128 << 10;

  /** How long after its due time a cancelled timer is released, and then forgotten. */
  private static final long CANCELLED_KEPT_MILLIS = 60_000;

  private static final ByteBuffer NO_BODY = ByteBuffer.allocate(0);

  private final SpaceGuard space;
  private final int bulkBytes;

  Puts(SpaceGuard space, StoreConfig config) {
    this.space = space;
    this.bulkBytes = Math.min(BULK_BYTES, config.chunkBytes() / 8);
  }

  Positions put(Round round, StoredExtent extent, CheckedBatch batch) throws IOException {
    Draft draft = round.draft(extent);
    if (batch.kind() == BatchKind.KEYED && draft.changed) {
      for (long key : batch.keys()) {
        draft = independentOf(round, draft, key);
      }
    }
    admit(round, draft, batch.bytes().limit());
    if (extent.pattern() == KeyPattern.TIMER) {
      Positions keys = Positions.keys(new TimerKeys(round, draft).assign(batch));
      store(round, draft, batch, keys);
      return keys;
    }
    if (batch.kind() == BatchKind.CONSECUTIVE) {
      Positions positions = assignRun(round, draft, batch.count());
      store(round, draft, batch, positions);
      return positions;
    }
    GivenKeys.Sorted sorted = new GivenKeys(round, draft, batch).sort();
    if (sorted.fresh() != null) {
      store(round, draft, sorted.fresh(), Positions.keys(sorted.fresh().keys()));
    }
    return sorted.positions();
  }

  /** Commits the round first if it has changed what is at a key. */
  private static Draft independentOf(Round round, Draft draft, long key) {
    return GivenKeys.dependsOnRound(draft, key) ? round.exclusiveDraft(draft.extent) : draft;
  }

  private void admit(Round round, Draft draft, int bytes) throws IOException {
    if (draft.extent.isSealed()) {
      throw new ExtentException(
          ErrorCode.SEALED, draft.extent.id() + " is sealed; put to another extent");
    }
    round.log.requireRoom();
    space.take(bytes);
    if (draft.tip instanceof RockstorContents) {
      round.machine.rockstor().index().awaitRoom();
    }
  }

  private static Positions assignRun(Round round, Draft draft, int count) {
    long firstKey = Unsigned.max(AssignedKeys.firstAt(round.nowMillis()), draft.endKey);
    if (Unsigned.below(Position.EOX - count, firstKey)) {
      throw ExtentException.forMessage(
          ErrorCode.KEY_ORDER,
          (int) (Position.EOX - firstKey),
          draft.extent.id() + " has reached the highest key; put to another extent");
    }
    long firstAddress = draft.tip instanceof ChunkyContents ? draft.tip.endAddress() : firstKey;
    return Positions.run(firstAddress, firstKey, count);
  }

  /** Logs new messages under the keys of these positions. */
  private void store(Round round, Draft draft, CheckedBatch batch, Positions keys)
      throws IOException {
    long lastKey = keys.key(keys.size() - 1);
    if (draft.tip instanceof ChunkyContents tip) {
      append(round, draft, tip, batch, keys.key(0), lastKey);
    } else {
      long serial = draft.extent.serial();
      round.log(draft, new Command.Insert(serial, round.nowNanos(), keys, batch.bytes()));
    }
    if (draft.extent.pattern() == KeyPattern.INCREASING) {
      draft.endKey = lastKey + 1;
    } else if (draft.extent.pattern() == KeyPattern.RANDOM) {
      draft.touch(batch.keys());
    }
  }

  private void append(
      Round round, Draft draft, ChunkyContents tip, CheckedBatch batch, long firstKey, long lastKey)
      throws IOException {
    ChunkWriter writer = round.machine.chunky().writer();
    ByteBuffer header = writer.stamp(tip, batch.bytes(), firstKey, round.nowMillis());
    ChunkyContents after = tip.appended(header, lastKey);
    ByteBuffer body = batch.body();
    writer.write(after.lastChunk(), header, body, draft.extent.isObserved());
    draft.tip = after;
    draft.appendedBytes += body.limit();
    boolean bulk =
        draft.appendedBytes >= bulkBytes && round.log.offerBulk(after.lastChunk(), body.limit());
    long serial = draft.extent.serial();
    round.log(
        draft,
        new Command.Append(serial, round.nowNanos(), lastKey, header, bulk ? NO_BODY : body));
  }

  Positions cancel(Round round, StoredExtent extent, long address) {
    Draft draft = draftForCancel(round, extent, address);
    logCancel(round, draft, address, cancellable(round, draft, address));
    releaseCancelled(round, draft);
    return Positions.EMPTY;
  }

  Positions reschedule(Round round, StoredExtent extent, long address, Due due) throws IOException {
    if (extent.pattern() != KeyPattern.TIMER) {
      throw new ExtentException(
          ErrorCode.PATTERN_MISMATCH,
          extent.id() + " has " + extent.pattern() + " keys; only timers can be rescheduled");
    }
    Draft draft = draftForCancel(round, extent, address);
    int payloadBytes = cancellable(round, draft, address);
    admit(round, draft, payloadBytes);
    Message timer = draft.tip.read(ReadRange.only(address), ByteBuffer::allocate).messages().get(0);
    ByteBuffer bytes = new Batch().add(due, timer.payload()).encode();
    CheckedBatch batch = new CheckedBatch(bytes, BatchKind.TIMED, 1, new long[] {due.encode()});
    Positions key = Positions.keys(new TimerKeys(round, draft).assign(batch));
    logCancel(round, draft, address, payloadBytes);
    store(round, draft, batch, key);
    releaseCancelled(round, draft);
    return key;
  }

  private static Draft draftForCancel(Round round, StoredExtent extent, long address) {
    if (!(extent.contents() instanceof RockstorContents)) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          extent.id() + " is append-only; purge it, or use an extent made with --engine rockstor");
    }
    Draft draft = round.draft(extent);
    return draft.mayHaveAssigned(address)
        ? round.exclusiveDraft(extent)
        : independentOf(round, draft, address);
  }

  /** Returns the payload size of a message that may be cancelled, or refuses. */
  private static int cancellable(Round round, Draft draft, long address) {
    int payloadBytes = ((RockstorContents) draft.tip).payloadBytes(address);
    if (payloadBytes < 0) {
      throw draft.extent.nothingAt(address);
    }
    boolean due =
        AssignedKeys.millis(address) <= round.nowMillis()
            || Unsigned.below(address, draft.releasedEnd);
    if (due && draft.extent.pattern() == KeyPattern.TIMER) {
      throw new ExtentException(
          ErrorCode.TOO_LATE,
          "timer %s of %s fell due at %s and is delivered; purge it once it is handled"
              .formatted(Unsigned.text(address), draft.extent.id(), AssignedKeys.time(address)));
    }
    return payloadBytes;
  }

  /** Without this, only a delivery or a purge would let the index forget cancelled timers. */
  private static void releaseCancelled(Round round, Draft draft) {
    if (draft.soughtCancelled) {
      return;
    }
    draft.soughtCancelled = true;
    long millis = Math.max(0, round.nowMillis() - CANCELLED_KEPT_MILLIS);
    long end = round.machine.rockstor().endOfCancelledDueBy((RockstorContents) draft.tip, millis);
    if (Unsigned.below(draft.releasedEnd, end)) {
      round.log(draft, new Command.Release(draft.extent.serial(), end));
      draft.releasedEnd = end;
    }
  }

  private static void logCancel(Round round, Draft draft, long address, int payloadBytes) {
    long serial = draft.extent.serial();
    round.log(draft, new Command.Cancel(serial, round.nowNanos(), address, payloadBytes));
    draft.touch(address);
  }
}
