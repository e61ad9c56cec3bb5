package io.extentd.extent.state;

import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.extent.io.MalformedException;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.LogPlace;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The store's state at a place in the journal, apart from the messages themselves.
 *
 * <pre>
 * | position | index position | place | next serial | extents (4) | each extent | answers |
 *
 * place:  | 0 | term | index |   in a replica; a single store has nothing here
 * extent: | serial | id | pattern (1) | engine (1) | modified nanos | the engine's contents |
 *         | sealed (1) | retention | consumers (4) | each: | name | next address |
 *         | in a replica: how many positions it has had for watchers |
 * </pre>
 *
 * @param position where replay starts
 * @param indexPosition the place that rockstor's index must have reached
 * @param place a replica's last round
 * @param state all that follows those
 */
public record Checkpoint(
    JournalPosition position,
    JournalPosition indexPosition,
    @Nullable LogPlace place,
    ByteBuffer state) {
  /** No serial is 0, so this tells a place from a next serial. */
  private static final long PLACE_MARK = 0;

  /** The checkpoint of a store that has never made one. */
  public static final Checkpoint NONE =
      new Checkpoint(JournalPosition.START, JournalPosition.START, null, Buffers.heap(0));

  public static Checkpoint decode(ByteBuffer in) {
    Checkpoint checkpoint =
        new Checkpoint(JournalPosition.read(in), JournalPosition.read(in), readPlace(in), in);
    Decoding.require(in.hasRemaining(), "it has no catalog");
    return checkpoint;
  }

  private static @Nullable LogPlace readPlace(ByteBuffer in) {
    if (in.remaining() < Long.BYTES || in.getLong(in.position()) != PLACE_MARK) {
      return null;
    }
    in.getLong();
    LogPlace place = new LogPlace(in.getLong(), in.getLong());
    Decoding.require(place.term() >= 0 && place.index() > 0, "its place is out of range");
    return place;
  }

  /** Returns the bytes of a checkpoint of the state as it is now. */
  public static ByteBuffer encode(
      JournalPosition position, JournalPosition indexPosition, StateMachine machine) {
    Collection<StoredExtent> extents = machine.catalog().after(null);
    Part whole = new Part(extents, machine.catalog().nextSerial(), machine.place());
    return encode(position, indexPosition, machine, whole);
  }

  /** Some extents of a store, as a store or replica of their own. */
  public record Part(Collection<StoredExtent> extents, long nextSerial, @Nullable LogPlace place) {}

  /** Returns the bytes of a checkpoint of a part of the state. */
  public static ByteBuffer encode(
      JournalPosition position, JournalPosition indexPosition, StateMachine machine, Part part) {
    // A buffer that grew to this size would need more than twice as much heap on the way.
    long likelyBytes =
        machine.catalog().likelyEncodedBytes() + machine.answers().mostEncodedBytes();
    GrowingBuffer out = new GrowingBuffer(Buffers.heap(Math.toIntExact(likelyBytes + (4 << 10))));
    ByteBuffer head = indexPosition.write(position.write(out.room(Fields.ROOM_BYTES)));
    if (part.place != null) {
      head.putLong(PLACE_MARK).putLong(part.place.term()).putLong(part.place.index());
    }
    head.putLong(part.nextSerial).putInt(part.extents.size());
    for (StoredExtent extent : part.extents) {
      encode(extent, out);
      if (part.place != null) {
        out.room(Long.BYTES).putLong(extent.news);
      }
    }
    machine.answers().encode(out);
    return out.from(0);
  }

  private static void encode(StoredExtent extent, GrowingBuffer out) {
    Fields.putId(out.room(Fields.ROOM_BYTES).putLong(extent.serial()), extent.id())
        .put((byte) extent.pattern().code())
        .put((byte) extent.contents.engine().code())
        .putLong(extent.modifiedNanos);
    extent.contents.encode(out);
    ByteBuffer rest = Fields.putFlag(out.room(Fields.ROOM_BYTES), extent.sealed);
    Fields.putRetention(rest, extent.retention).putInt(extent.consumers().size());
    for (Map.Entry<String, Long> consumer : extent.consumers().entrySet()) {
      Fields.putName(out.room(Fields.ROOM_BYTES), consumer.getKey()).putLong(consumer.getValue());
    }
  }

  /** Returns whether an index with this application data has all that the checkpoint relies on. */
  public boolean isReachedBy(byte[] indexData) {
    if (indexData.length == 0) {
      return !JournalPosition.START.isBefore(indexPosition);
    }
    ByteBuffer in = Buffers.heap(indexData.length).put(indexData).flip();
    try {
      return !Decoding.run(() -> JournalPosition.read(in)).isBefore(indexPosition);
    } catch (MalformedException e) {
      return false;
    }
  }

  /** Loads the state into an empty machine, or throws {@code CORRUPT} for the file it is from. */
  public void restore(StateMachine machine, Path file) {
    ByteBuffer in = Buffers.slice(state, state.position(), state.remaining());
    if (in.hasRemaining()) {
      Decoding.of(file, () -> decodeInto(machine, in));
    }
    if (place != null) {
      machine.reach(place);
    }
  }

  private StateMachine decodeInto(StateMachine machine, ByteBuffer in) {
    long nextSerial = in.getLong();
    Decoding.require(Catalog.isSerial(nextSerial), "the next serial is out of range");
    machine.catalog().skipTo(nextSerial);
    for (int left = in.getInt(); left > 0; left--) {
      StoredExtent extent = decodeExtent(in, machine);
      extent.news = place == null ? 0 : in.getLong();
      machine.catalog().add(extent);
    }
    machine.answers().decode(in);
    Decoding.require(!in.hasRemaining(), "bytes follow the last producer");
    return machine;
  }

  private static StoredExtent decodeExtent(ByteBuffer in, StateMachine machine) {
    long serial = in.getLong();
    ExtentId id = Fields.id(in);
    KeyPattern pattern = KeyPattern.ofCode(in.get());
    Engine engine = Engine.ofCode(in.get());
    machine.catalog().checkNew(serial, id, pattern, engine);
    long modifiedNanos = in.getLong();
    Contents contents =
        engine == Engine.CHUNKY
            ? machine.chunky().decode(serial, in)
            : machine.rockstor().decode(serial, pattern == KeyPattern.TIMER, in);
    StoredExtent extent = new StoredExtent(serial, id, pattern, contents, modifiedNanos);
    extent.sealed = Fields.flag(in);
    extent.retention = Fields.retention(in);
    for (int left = in.getInt(); left > 0; left--) {
      extent.setConsumer(Fields.name(in), in.getLong());
    }
    return extent;
  }
}
