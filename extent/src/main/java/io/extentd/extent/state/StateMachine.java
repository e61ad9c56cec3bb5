package io.extentd.extent.state;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.chunky.ChunkId;
import io.extentd.extent.chunky.Chunky;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.MalformedException;
import io.extentd.extent.journal.LogPlace;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.rockstor.RockstorContents;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Applies durable commands, and so makes them visible. New commands and replayed ones go through
 * the same code. Only the commit thread uses it, and before that the thread that opens the store.
 */
public final class StateMachine {
  private final Catalog catalog = new Catalog();
  private final Answers answers = new Answers();
  private final RecentNews news = new RecentNews();
  private final Chunky chunky;
  private final Rockstor rockstor;

  /** Chunks that fit neither disk nor memory in replay: no loss if a later command removes them. */
  private final Map<ChunkId, DiskFullException> unwritten = new HashMap<>();

  private long removals;
  private volatile @Nullable LogPlace place;

  public StateMachine(Chunky chunky, Rockstor rockstor) {
    this.chunky = chunky;
    this.rockstor = rockstor;
  }

  public Catalog catalog() {
    return catalog;
  }

  public Answers answers() {
    return answers;
  }

  public RecentNews news() {
    return news;
  }

  public Chunky chunky() {
    return chunky;
  }

  public Rockstor rockstor() {
    return rockstor;
  }

  /** Returns the last round of a replica, or null in a single store. For any thread. */
  public @Nullable LogPlace place() {
    return place;
  }

  public void reach(LogPlace reached) {
    place = reached;
  }

  /** Returns how many purges and deletions this process has applied. */
  public long removals() {
    return removals;
  }

  /** Applies the commands of a record whose batches this process has written to their chunks. */
  public void apply(ByteBuffer record) {
    while (record.hasRemaining()) {
      apply(CommandFormat.read(record));
    }
  }

  /**
   * Waits for the index's memory. A full disk is no obstacle, since a later purge may make room.
   */
  public void awaitRoomToReplay() {
    try {
      rockstor.index().awaitRoom();
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.DISK_FULL) {
        throw e;
      }
    }
  }

  /** Applies the commands of a record, first writing the batches that it holds to their chunks. */
  public void replay(ByteBuffer record) throws IOException {
    while (record.hasRemaining()) {
      Command command = CommandFormat.readChecked(record);
      check(command, false);
      if (command instanceof Command.Append c && c.body().hasRemaining()) {
        ChunkId chunk = chunkOf(c);
        try {
          chunky.writer().rewrite(chunk, c.header(), c.body());
        } catch (DiskFullException e) {
          if (!chunky.writer().strand(chunk, c.header(), c.body())) {
            unwritten.put(chunk, e);
          }
        }
      }
      apply(command);
    }
  }

  /**
   * Throws {@link MalformedException} unless a command from the journal suits the state.
   *
   * @param afterLoss whether earlier commands are lost, so that a batch may follow a gap
   */
  public void check(Command command, boolean afterLoss) {
    if (command instanceof Command.Create c) {
      catalog.checkNew(c.serial(), c.id(), c.pattern(), c.engine());
    } else if (command instanceof Command.OnExtent c) {
      StoredExtent extent = catalog.findSerial(c.serial());
      Decoding.require(
          extent != null && suits(c, extent.contents, afterLoss),
          "a command does not suit its extent");
    }
  }

  private static boolean suits(Command.OnExtent command, Contents contents, boolean afterLoss) {
    if (!(contents instanceof ChunkyContents chunks)) {
      return !(command instanceof Command.Append);
    }
    if (command instanceof Command.Append c) {
      return afterLoss || chunks.isFollowedBy(c.header());
    }
    if (command instanceof Command.Purge c) {
      return c.floor() >= 0 && c.floor() <= chunks.endAddress();
    }
    return !(command instanceof Command.Insert
        || command instanceof Command.Cancel
        || command instanceof Command.Settle
        || command instanceof Command.Release);
  }

  /** Returns the chunk that the next batch of an extent is in. */
  public ChunkId chunkOf(Command.Append append) {
    return chunks(extent(append)).appended(append.header(), append.lastKey()).lastChunk();
  }

  public void apply(Command command) {
    if (command instanceof Command.OnExtent c) {
      applyTo(extent(c), c);
    } else if (command instanceof Command.Answer c) {
      answers.keep(c.tag(), c.positions());
    } else if (command instanceof Command.Create c) {
      Contents empty =
          c.engine() == Engine.CHUNKY
              ? chunky.create(c.serial())
              : rockstor.create(c.serial(), c.pattern() == KeyPattern.TIMER);
      catalog.add(new StoredExtent(c.serial(), c.id(), c.pattern(), empty, c.nanos()));
    } else if (command instanceof Command.Register c) {
      answers.register(c.producer());
    } else {
      answers.unregister(((Command.Unregister) command).producer());
    }
  }

  private void applyTo(StoredExtent extent, Command.OnExtent command) {
    if (command instanceof Command.Append c) {
      Contents after = chunky.append(chunks(extent), c.header(), c.lastKey());
      stored(extent, after, c.nanos(), Positions.EMPTY);
    } else if (command instanceof Command.Insert c) {
      long millis = TimeUnit.NANOSECONDS.toMillis(c.nanos());
      Contents after = rockstor.insert(entries(extent), c.keys(), c.batch(), millis);
      stored(extent, after, c.nanos(), c.keys());
    } else if (command instanceof Command.Cancel c) {
      Contents after = rockstor.cancel(entries(extent), c.address(), c.payloadBytes());
      removed(extent, after, c.nanos(), c.address());
    } else if (command instanceof Command.Purge c) {
      purge(extent, c);
    } else if (command instanceof Command.Settle c) {
      if (entries(extent).settledEnd() == c.from()) {
        extent.contents = entries(extent).settled(c.to(), c.removed());
        rockstor.reclaim(entries(extent));
      }
    } else if (command instanceof Command.Release c) {
      extent.contents = entries(extent).released(c.end());
      rockstor.reclaim(entries(extent));
      extent.observers().forEach(ExtentObserver::changed);
    } else if (command instanceof Command.Consume c) {
      catalog.setConsumer(extent, c.consumer(), c.nextAddress());
    } else if (command instanceof Command.Retain c) {
      extent.retention = c.retention();
    } else if (command instanceof Command.Seal) {
      extent.sealed = true;
      extent.observers().forEach(ExtentObserver::changed);
    } else {
      removals++;
      catalog.remove(extent);
      if (extent.markDeleted()) {
        drop(extent);
      }
      extent.observers().forEach(ExtentObserver::changed);
    }
  }

  private void stored(StoredExtent extent, Contents after, long nanos, Positions keys) {
    if (extent.pattern() != KeyPattern.INCREASING) {
      news.add(extent, keys);
    }
    extent.contents = after;
    extent.modifiedNanos = nanos;
    for (ExtentObserver observer : extent.observers()) {
      observer.stored(
          extent.pattern() == KeyPattern.INCREASING
              ? Positions.run(after.endAddress() - 1, after.endKey() - 1, 1)
              : keys);
    }
  }

  private void removed(StoredExtent extent, Contents after, long nanos, long address) {
    news.add(extent, Positions.run(address, Position.INVALID_KEY, 1));
    extent.contents = after;
    extent.modifiedNanos = nanos;
    extent.observers().forEach(observer -> observer.removed(address));
  }

  private void purge(StoredExtent extent, Command.Purge purge) {
    removals++;
    if (extent.contents instanceof ChunkyContents before) {
      ChunkyContents after = before.purged(purge.floor());
      removed(extent, after, purge.nanos(), purge.floor() - 1);
      chunky.reclaim(before, after);
    } else {
      RockstorContents after = rockstor.purge(entries(extent), purge.floor(), purge.purgedEnd());
      removed(extent, after, purge.nanos(), purge.floor() - 1);
      rockstor.reclaim(after);
    }
  }

  /** Gives an extent the contents that a repair has found. */
  public void repair(StoredExtent extent, Contents found) {
    extent.contents = found;
  }

  /**
   * Allows for commands that are lost: they may have made this many extents, and answered any
   * producer, whose retries must now be refused.
   */
  public void allowForLoss(long extents) {
    catalog.skipTo(catalog.nextSerial() + extents);
    answers.clear();
  }

  /** Frees the space of a deleted extent that has no handles left. */
  public void drop(StoredExtent extent) {
    catalog.release(extent);
    if (extent.contents instanceof ChunkyContents contents) {
      chunky.drop(contents);
    } else {
      rockstor.drop(entries(extent));
    }
  }

  /** Frees all that is not live. It follows a journal's replay, and precedes any new command. */
  public void reclaimAll() throws IOException {
    chunky.deleteOrphans(this::isLive);
    requireWritten();
    List<RockstorContents> live =
        catalog.after(null).stream()
            .filter(extent -> extent.contents instanceof RockstorContents)
            .sorted(Comparator.comparingLong(StoredExtent::serial))
            .map(StateMachine::entries)
            .toList();
    rockstor.reclaimAllBut(live, catalog.nextSerial());
  }

  /** Throws if a batch that was replayed, and is still live, fitted neither disk nor memory. */
  public void requireWritten() throws DiskFullException {
    for (Map.Entry<ChunkId, DiskFullException> chunk : unwritten.entrySet()) {
      if (isLive(chunk.getKey())) {
        throw chunk.getValue();
      }
    }
    unwritten.clear();
  }

  public boolean isLive(ChunkId chunk) {
    StoredExtent extent = catalog.findSerial(chunk.serial());
    return extent != null && extent.contents instanceof ChunkyContents all && all.holds(chunk);
  }

  private StoredExtent extent(Command.OnExtent command) {
    return Objects.requireNonNull(catalog.findSerial(command.serial()), "a command's extent");
  }

  private static ChunkyContents chunks(StoredExtent extent) {
    return (ChunkyContents) extent.contents;
  }

  private static RockstorContents entries(StoredExtent extent) {
    return (RockstorContents) extent.contents;
  }
}
