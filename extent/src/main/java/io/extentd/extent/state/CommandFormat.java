package io.extentd.extent.state;

import io.extentd.Engine;
import io.extentd.KeyPattern;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.extent.io.MalformedException;
import io.extentd.extent.rockstor.Tally;
import io.extentd.format.BatchFormat;
import io.extentd.format.PositionsFormat;
import java.nio.ByteBuffer;

/**
 * The bytes of commands, which lie back to back in a journal record. Each is a type (1), a serial
 * number or producer (8), and then the following. Numbers are little-endian, and 8 bytes unless
 * stated.
 *
 * <pre>
 *  1 create      id, pattern (1), engine (1), nanos
 *  2 append      nanos, last key, batch header (48), body length (4), body
 *  3 insert      nanos, positions, batch length (4), batch
 *  4 cancel      nanos, address, payload length (4)
 *  5 purge       nanos, floor, purged end
 *  6 settle      from, to, messages, bytes
 *  7 release     end
 *  8 seal
 *  9 delete
 * 10 retain      retention
 * 11 consume     name, next address
 * 12 register
 * 13 unregister
 * 14 answer      sequence, answered below, positions
 * </pre>
 */
public final class CommandFormat {
  private static final byte CREATE = 1;
  private static final byte APPEND = 2;
  private static final byte INSERT = 3;
  private static final byte CANCEL = 4;
  private static final byte PURGE = 5;
  private static final byte SETTLE = 6;
  private static final byte RELEASE = 7;
  private static final byte SEAL = 8;
  private static final byte DELETE = 9;
  private static final byte RETAIN = 10;
  private static final byte CONSUME = 11;
  private static final byte REGISTER = 12;
  private static final byte UNREGISTER = 13;
  private static final byte ANSWER = 14;

  private CommandFormat() {}

  public static void write(Command command, GrowingBuffer target) {
    ByteBuffer out = target.room(Fields.ROOM_BYTES);
    if (command instanceof Command.Append c) {
      out.put(APPEND).putLong(c.serial()).putLong(c.nanos()).putLong(c.lastKey());
      out.put(c.header().duplicate());
      putBytes(target, c.body());
    } else if (command instanceof Command.Insert c) {
      out.put(INSERT).putLong(c.serial()).putLong(c.nanos());
      putPositions(target, c.keys());
      putBytes(target, c.batch());
    } else if (command instanceof Command.Answer c) {
      out.put(ANSWER).putLong(c.tag().producer());
      out.putLong(c.tag().sequence()).putLong(c.tag().answeredBelow());
      putPositions(target, c.positions());
    } else if (command instanceof Command.Create c) {
      Fields.putId(out.put(CREATE).putLong(c.serial()), c.id());
      out.put((byte) c.pattern().code()).put((byte) c.engine().code()).putLong(c.nanos());
    } else if (command instanceof Command.Cancel c) {
      out.put(CANCEL).putLong(c.serial()).putLong(c.nanos());
      out.putLong(c.address()).putInt(c.payloadBytes());
    } else if (command instanceof Command.Purge c) {
      out.put(PURGE).putLong(c.serial()).putLong(c.nanos());
      out.putLong(c.floor()).putLong(c.purgedEnd());
    } else if (command instanceof Command.Settle c) {
      out.put(SETTLE).putLong(c.serial()).putLong(c.from()).putLong(c.to());
      out.putLong(c.removed().messages()).putLong(c.removed().bytes());
    } else if (command instanceof Command.Release c) {
      out.put(RELEASE).putLong(c.serial()).putLong(c.end());
    } else if (command instanceof Command.Seal c) {
      out.put(SEAL).putLong(c.serial());
    } else if (command instanceof Command.Delete c) {
      out.put(DELETE).putLong(c.serial());
    } else if (command instanceof Command.Retain c) {
      Fields.putRetention(out.put(RETAIN).putLong(c.serial()), c.retention());
    } else if (command instanceof Command.Consume c) {
      Fields.putName(out.put(CONSUME).putLong(c.serial()), c.consumer()).putLong(c.nextAddress());
    } else if (command instanceof Command.Register c) {
      out.put(REGISTER).putLong(c.producer());
    } else {
      out.put(UNREGISTER).putLong(((Command.Unregister) command).producer());
    }
  }

  /** Reads the command at the buffer's position. Its batch is a view of the buffer. */
  public static Command read(ByteBuffer in) {
    byte type = in.get();
    long subject = in.getLong();
    return switch (type) {
      case CREATE ->
          new Command.Create(
              subject,
              Fields.id(in),
              KeyPattern.ofCode(in.get()),
              Engine.ofCode(in.get()),
              in.getLong());
      case APPEND ->
          new Command.Append(
              subject,
              in.getLong(),
              in.getLong(),
              take(in, BatchFormat.HEADER_BYTES),
              take(in, in.getInt()));
      case INSERT ->
          new Command.Insert(
              subject, in.getLong(), PositionsFormat.read(in), take(in, in.getInt()));
      case CANCEL -> new Command.Cancel(subject, in.getLong(), in.getLong(), in.getInt());
      case PURGE -> new Command.Purge(subject, in.getLong(), in.getLong(), in.getLong());
      case SETTLE ->
          new Command.Settle(
              subject, in.getLong(), in.getLong(), new Tally(in.getLong(), in.getLong()));
      case RELEASE -> new Command.Release(subject, in.getLong());
      case SEAL -> new Command.Seal(subject);
      case DELETE -> new Command.Delete(subject);
      case RETAIN -> new Command.Retain(subject, Fields.retention(in));
      case CONSUME -> new Command.Consume(subject, Fields.name(in), in.getLong());
      case REGISTER -> new Command.Register(subject);
      case UNREGISTER -> new Command.Unregister(subject);
      case ANSWER ->
          new Command.Answer(
              new RequestTag(subject, in.getLong(), in.getLong(), 0), PositionsFormat.read(in));
      default -> throw new IllegalArgumentException("unknown command " + type);
    };
  }

  /** As {@link #read}, for bytes from a file. It throws {@link MalformedException}. */
  public static Command readChecked(ByteBuffer in) {
    return Decoding.run(() -> checked(read(in)));
  }

  private static Command checked(Command command) {
    if (command instanceof Command.Append c) {
      Decoding.require(ChunkyContents.isStamped(c.header()), "a batch's header is not valid");
      int bodyBytes = BatchFormat.bytes(c.header(), 0) - BatchFormat.HEADER_BYTES;
      Decoding.require(
          c.body().limit() == 0 || c.body().limit() == bodyBytes, "a batch has another size");
    } else if (command instanceof Command.Insert c) {
      Decoding.require(
          BatchFormat.check(c.batch(), 0, Integer.MAX_VALUE) == c.batch().limit()
              && BatchFormat.count(c.batch(), 0) == c.keys().size(),
          "a batch does not match its keys");
    }
    return command;
  }

  static void putPositions(GrowingBuffer target, Positions positions) {
    PositionsFormat.write(positions, target.room(PositionsFormat.bytes(positions)));
  }

  private static void putBytes(GrowingBuffer target, ByteBuffer bytes) {
    target.room(Integer.BYTES + bytes.remaining()).putInt(bytes.remaining()).put(bytes.duplicate());
  }

  private static ByteBuffer take(ByteBuffer in, int length) {
    ByteBuffer taken = Buffers.slice(in, in.position(), length);
    in.position(in.position() + length);
    return taken;
  }
}
