package io.extentd.extent.state;

import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.extent.rockstor.Tally;
import java.nio.ByteBuffer;

/**
 * A change that has been decided. Times, keys and places are fixed in it, so applying it is
 * deterministic and is never refused. Extents are named by serial number, times are Unix
 * nanoseconds, and {@link CommandFormat} gives the bytes.
 */
public sealed interface Command {
  /** A command for an extent that exists. */
  sealed interface OnExtent extends Command {
    long serial();
  }

  /** A command that says when it was decided. */
  sealed interface Timed extends Command {
    long nanos();
  }

  /** Makes an extent. */
  record Create(long serial, ExtentId id, KeyPattern pattern, Engine engine, long nanos)
      implements Timed {}

  /**
   * Commits a batch that has been written to a chunk.
   *
   * @param header the batch's header as stored, which says where it is
   * @param body the batch's body, or nothing if the chunk was synced before this was logged
   */
  record Append(long serial, long nanos, long lastKey, ByteBuffer header, ByteBuffer body)
      implements OnExtent, Timed {}

  /** Stores a batch's payloads in a rockstor extent, under these keys. */
  record Insert(long serial, long nanos, Positions keys, ByteBuffer batch)
      implements OnExtent, Timed {}

  /** Removes one message of a rockstor extent. */
  record Cancel(long serial, long nanos, long address, int payloadBytes)
      implements OnExtent, Timed {}

  /** Removes the messages below a floor; the last of them has the given end. */
  record Purge(long serial, long nanos, long floor, long purgedEnd) implements OnExtent, Timed {}

  /** Takes the purged messages in [from, to) off a rockstor extent's tally. */
  record Settle(long serial, long from, long to, Tally removed) implements OnExtent {}

  /** Lets streams have the timers below an address; later puts go above it. */
  record Release(long serial, long end) implements OnExtent {}

  /** Refuses later puts. */
  record Seal(long serial) implements OnExtent {}

  /** Removes an extent. */
  record Delete(long serial) implements OnExtent {}

  /** Replaces the retention. */
  record Retain(long serial, Retention retention) implements OnExtent {}

  /** Stores a consumer's next address, or removes the consumer if that is INVALID_ADDRESS. */
  record Consume(long serial, String consumer, long nextAddress) implements OnExtent {}

  /** Starts to keep a producer's answers. */
  record Register(long producer) implements Command {}

  /** Forgets a producer. */
  record Unregister(long producer) implements Command {}

  /** Keeps the answer to a request, for its retries. */
  record Answer(RequestTag tag, Positions positions) implements Command {}
}
