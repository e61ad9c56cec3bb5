package io.extentd.protocol;

import io.extentd.Ack;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.StreamStart;
import java.util.List;
import java.util.OptionalLong;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The fields of each request, in the order in which they are written. A handle is the id of the
 * {@code OPEN} that made it, and a subscription the id of its {@code WATCH} or {@code STREAM}.
 */
public final class Requests {
  /** The authentication method that asks for no credentials. */
  public static final String NO_AUTHENTICATION = "none";

  /** The authentication method whose credentials are a token's text. */
  public static final String TOKEN = "token";

  private Requests() {}

  /**
   * The first frame of a connection.
   *
   * @param client a random number that the client keeps when it reconnects, or 0
   * @param group which of a cluster's groups the connection is for, or 0 for none
   */
  public record Hello(
      int minVersion,
      int maxVersion,
      long features,
      long client,
      String method,
      byte[] credentials,
      int group)
      implements Fields {
    /** A hello that names no group. */
    public Hello(
        int minVersion,
        int maxVersion,
        long features,
        long client,
        String method,
        byte[] credentials) {
      this(minVersion, maxVersion, features, client, method, credentials, 0);
    }

    @Override
    public void write(FieldWriter out) {
      out.u16(minVersion).u16(maxVersion).u64(features).u64(client);
      out.text(method).bytes(credentials);
      if (group != 0) {
        out.u16(group);
      }
    }

    public static Hello read(FieldReader in) {
      return new Hello(
          in.u16(),
          in.u16(),
          in.u64(),
          in.u64(),
          in.text(),
          in.bytes(),
          in.hasMore() ? in.u16() : 0);
    }
  }

  /** A request that names a handle, a subscription or a producer, and nothing else. */
  public record Plain(long subject) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(subject);
    }

    public static Plain read(FieldReader in) {
      return new Plain(in.u64());
    }
  }

  /** Asks for an extent's named consumers. The flag may be left out, and is then false. */
  public record Consumers(long handle, boolean withLag) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).flag(withLag);
    }

    public static Consumers read(FieldReader in) {
      return new Consumers(in.u64(), in.hasMore() && in.flag());
    }
  }

  /** A request on a handle or a subscription with one number: an address, a key or credit. */
  public record Numbered(long subject, long number) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(subject).u64(number);
    }

    public static Numbered read(FieldReader in) {
      return new Numbered(in.u64(), in.u64());
    }
  }

  /**
   * Opens an extent. Without a pattern it must exist.
   *
   * @param serial the serial that the extent must have, when a handle is opened again
   */
  public record Open(ExtentId id, OpenOptions options, OptionalLong serial) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.extentId(id);
      out.u8(options.pattern().map(KeyPattern::code).orElse(0));
      out.u8(options.engine().map(Engine::code).orElse(0));
      out.flag(options.failIfNotExist()).flag(serial.isPresent()).u64(serial.orElse(0));
    }

    public static Open read(FieldReader in) {
      ExtentId id = in.extentId();
      int pattern = in.u8();
      int engine = in.u8();
      boolean mustExist = in.flag();
      boolean hasSerial = in.flag();
      long serial = in.u64();
      OpenOptions options =
          pattern == 0 ? OpenOptions.existing() : OpenOptions.of(FieldReader.pattern(pattern));
      options = engine == 0 ? options : options.withEngine(FieldReader.engine(engine));
      options = mustExist || hasSerial ? options.withFailIfNotExist() : options;
      return new Open(id, options, hasSerial ? OptionalLong.of(serial) : OptionalLong.empty());
    }
  }

  /** Asks for a page of extents. */
  public record Listing(@Nullable ExtentId after, int limit) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.flag(after != null).uuid(after == null ? new UUID(0, 0) : after.uuid()).u32(limit);
    }

    public static Listing read(FieldReader in) {
      boolean hasAfter = in.flag();
      ExtentId after = ExtentId.of(in.uuid());
      return new Listing(hasAfter ? after : null, in.u32());
    }
  }

  /** Stores the batch that is the frame's data. */
  public record Put(long handle, RequestTag tag, Ack ack) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).tag(tag).flag(ack == Ack.BUFFERED);
    }

    public static Put read(FieldReader in) {
      return new Put(in.u64(), in.tag(), in.flag() ? Ack.BUFFERED : Ack.DURABLE);
    }
  }

  /** Removes one message. */
  public record Cancel(long handle, RequestTag tag, long address) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).tag(tag).u64(address);
    }

    public static Cancel read(FieldReader in) {
      return new Cancel(in.u64(), in.tag(), in.u64());
    }
  }

  /** Moves a timer. */
  public record Reschedule(long handle, RequestTag tag, long address, Due due) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).tag(tag).u64(address).u64(due.encode());
    }

    public static Reschedule read(FieldReader in) {
      return new Reschedule(in.u64(), in.tag(), in.u64(), Due.decode(in.u64()));
    }
  }

  /** Replaces an extent's retention. */
  public record Retain(long handle, Retention retention) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).retention(retention);
    }

    public static Retain read(FieldReader in) {
      return new Retain(in.u64(), in.retention());
    }
  }

  /** Asks for a page of messages. */
  public record GetMany(long handle, long address, long maxAddress, int count, int budgetBytes)
      implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).u64(address).u64(maxAddress).u32(count).u32(budgetBytes);
    }

    public static GetMany read(FieldReader in) {
      return new GetMany(in.u64(), in.u64(), in.u64(), in.u32(), in.u32());
    }
  }

  /**
   * Starts a stream.
   *
   * @param consumer the name of a named consumer, or empty
   * @param resume whether a named consumer goes on from {@code start} after a reconnect, which
   *     takes the name from no one
   */
  public record Stream(
      long handle, long credit, int pageBytes, StreamStart start, String consumer, boolean resume)
      implements Fields {
    private static final List<StreamStart.Kind> KINDS =
        List.of(
            StreamStart.Kind.FIRST,
            StreamStart.Kind.END,
            StreamStart.Kind.ADDRESS,
            StreamStart.Kind.KEY);

    @Override
    public void write(FieldWriter out) {
      out.u64(handle).u64(credit).u32(pageBytes);
      out.u8(KINDS.indexOf(start.kind())).u64(start.value()).text(consumer).flag(resume);
    }

    public static Stream read(FieldReader in) {
      return new Stream(in.u64(), in.u64(), in.u32(), readStart(in), in.text(), in.flag());
    }

    private static StreamStart readStart(FieldReader in) {
      int kind = in.u8();
      if (kind >= KINDS.size()) {
        throw FieldReader.malformed("a stream's start is of the unknown kind " + kind);
      }
      return new StreamStart(KINDS.get(kind), in.u64());
    }
  }

  /**
   * Starts a watch.
   *
   * @param seen in a cluster, where an earlier one left off
   */
  public record Watch(long handle, long credit, OptionalLong seen) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).u64(credit);
      seen.ifPresent(out::u64);
    }

    public static Watch read(FieldReader in) {
      return new Watch(in.u64(), in.u64(), in.optionalU64());
    }
  }

  /** Adds a node to a cluster, removes one, or does both. A part that is not used is empty. */
  public record ClusterChange(String addId, String addAddress, String removeId) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.text(addId).text(addAddress).text(removeId);
    }

    public static ClusterChange read(FieldReader in) {
      return new ClusterChange(in.text(), in.text(), in.text());
    }
  }

  /** Forgets a named consumer. */
  public record RemoveConsumer(long handle, String name) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(handle).text(name);
    }

    public static RemoveConsumer read(FieldReader in) {
      return new RemoveConsumer(in.u64(), in.text());
    }
  }
}
