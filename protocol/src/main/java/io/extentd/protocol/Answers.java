package io.extentd.protocol;

import io.extentd.ClusterStatus;
import io.extentd.ConsumerInfo;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Purged;
import io.extentd.backup.Piece;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import io.extentd.format.Crc;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;

/** The fields of each answer and push that has more than one, in the order of writing. */
public final class Answers {
  private static final int MAX_DETAIL_CHARS = 2000;

  private Answers() {}

  /**
   * The answer to {@code HELLO}.
   *
   * @param run a random number that changes when the daemon restarts
   * @param groups how many groups hold a cluster's extents, or 0 from a single daemon
   * @param servers the addresses at which clients reach a cluster's nodes
   */
  public record Welcome(
      int version,
      long features,
      long run,
      int maxMessageBytes,
      int maxBatchBytes,
      int heartbeatMillis,
      int groups,
      List<String> servers)
      implements Fields {
    /** The welcome of a single daemon. */
    public Welcome(
        int version,
        long features,
        long run,
        int maxMessageBytes,
        int maxBatchBytes,
        int heartbeatMillis) {
      this(version, features, run, maxMessageBytes, maxBatchBytes, heartbeatMillis, 0, List.of());
    }

    @Override
    public void write(FieldWriter out) {
      out.u16(version).u64(features).u64(run);
      out.u32(maxMessageBytes).u32(maxBatchBytes).u32(heartbeatMillis);
      if (groups > 0) {
        out.u16(groups).u16(servers.size());
        servers.forEach(out::text);
      }
    }

    public static Welcome read(FieldReader in) {
      Welcome single = new Welcome(in.u16(), in.u64(), in.u64(), in.u32(), in.u32(), in.u32());
      int groups = in.hasMore() ? in.u16() : 0;
      if (groups == 0) {
        return single;
      }
      List<String> servers = new ArrayList<>();
      for (int left = in.u16(); left > 0; left--) {
        servers.add(in.text());
      }
      return single.ofCluster(groups, servers);
    }

    /** Returns this welcome as a node of a cluster gives it. */
    public Welcome ofCluster(int groups, List<String> servers) {
      return new Welcome(
          version,
          features,
          run,
          maxMessageBytes,
          maxBatchBytes,
          heartbeatMillis,
          groups,
          List.copyOf(servers));
    }
  }

  /** The answer to {@code OPEN}. */
  public record Opened(ExtentId id, long serial, KeyPattern pattern, Engine engine)
      implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.extentId(id).u64(serial).u8(pattern.code()).u8(engine.code());
    }

    public static Opened read(FieldReader in) {
      return new Opened(
          in.extentId(), in.u64(), FieldReader.pattern(in.u8()), FieldReader.engine(in.u8()));
    }
  }

  /**
   * The answer to {@code WATCH}: how the extent stood once the watch was in place.
   *
   * @param firstAddress where a stream from the first message would start
   */
  public record Watching(long firstAddress, Position last, OptionalLong seen) implements Fields {
    /** The answer of a single daemon, whose watches cannot be resumed. */
    public Watching(long firstAddress, Position last) {
      this(firstAddress, last, OptionalLong.empty());
    }

    @Override
    public void write(FieldWriter out) {
      out.u64(firstAddress).position(last);
      seen.ifPresent(out::u64);
    }

    public static Watching read(FieldReader in) {
      return new Watching(in.u64(), in.position(), in.optionalU64());
    }
  }

  /**
   * The answer to {@code STREAM}.
   *
   * @param address where the stream starts
   * @param byKey whether it starts at a key, which may lie ahead of every message; it is then
   *     resumed by that key until it has delivered one
   */
  public record Streaming(long address, boolean byKey) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u64(address).flag(byKey);
    }

    public static Streaming read(FieldReader in) {
      return new Streaming(in.u64(), in.flag());
    }
  }

  /** The answer to {@code SNAPSHOT}. */
  public record Snapshotted(int files, long bytes) implements Fields {
    @Override
    public void write(FieldWriter out) {
      out.u32(files).u64(bytes);
    }

    public static Snapshotted read(FieldReader in) {
      return new Snapshotted(in.u32(), in.u64());
    }
  }

  public static Fields error(ExtentException error) {
    String shortened = shortened(error.detail());
    return out -> out.u16(error.code().code()).u32(error.messageIndex().orElse(-1)).text(shortened);
  }

  private static String shortened(String detail) {
    return detail.substring(0, Math.min(detail.length(), MAX_DETAIL_CHARS));
  }

  public static ExtentException readError(FieldReader in) {
    ErrorCode code = ErrorCode.ofCode(in.u16());
    int index = in.u32();
    return index == Integer.MAX_VALUE
        ? new ExtentException(code, in.text())
        : ExtentException.forMessage(code, index, in.text());
  }

  /**
   * Returns the fields of a {@code GOODBYE}.
   *
   * @param leader the address at which clients reach the group's leader, or empty
   */
  public static Fields goodbye(ExtentException reason, String leader) {
    Fields error = error(reason);
    return out -> {
      error.write(out);
      if (!leader.isEmpty()) {
        out.text(leader);
      }
    };
  }

  /** Reads what follows the error of a {@code GOODBYE}: the leader's address, or empty. */
  public static String readLeader(FieldReader in) {
    return in.hasMore() ? in.text() : "";
  }

  public static Fields cluster(ClusterStatus status) {
    return out -> ClusterFormat.write(status, out);
  }

  public static ClusterStatus readCluster(FieldReader in) {
    return ClusterFormat.read(in);
  }

  public static Fields purged(Purged purged) {
    return out -> out.u64(purged.address()).position(purged.next());
  }

  public static Purged readPurged(FieldReader in) {
    return new Purged(in.u64(), in.position());
  }

  public static Fields info(ExtentInfo info) {
    return out -> {
      new Opened(info.id(), info.serial(), info.pattern(), info.engine()).write(out);
      out.u64(info.messages()).u64(info.bytes()).u64(info.modifiedNanos());
      out.position(info.first()).position(info.last());
      out.flag(info.sealed()).retention(info.retention());
    };
  }

  public static ExtentInfo readInfo(FieldReader in) {
    Opened extent = Opened.read(in);
    return new ExtentInfo(
        extent.id(),
        extent.serial(),
        extent.pattern(),
        extent.engine(),
        in.u64(),
        in.u64(),
        in.u64(),
        in.position(),
        in.position(),
        in.flag(),
        in.retention());
  }

  public static Fields infos(List<ExtentInfo> infos) {
    return out -> {
      out.u32(infos.size());
      infos.forEach(info -> out.section(info(info)));
    };
  }

  public static List<ExtentInfo> readInfos(FieldReader in) {
    List<ExtentInfo> infos = new ArrayList<>();
    for (int left = in.u32(); left > 0; left--) {
      infos.add(readInfo(in.section()));
    }
    return infos;
  }

  public static Fields consumers(SortedMap<String, Long> consumers) {
    return out -> {
      out.u32(consumers.size());
      consumers.forEach((name, next) -> out.section(entry -> entry.text(name).u64(next)));
    };
  }

  public static SortedMap<String, Long> readConsumers(FieldReader in) {
    SortedMap<String, Long> consumers = new TreeMap<>();
    for (int left = in.u32(); left > 0; left--) {
      FieldReader entry = in.section();
      consumers.put(entry.text(), entry.u64());
    }
    return consumers;
  }

  public static Fields consumerInfos(List<ConsumerInfo> infos) {
    return out -> {
      out.u32(infos.size());
      for (ConsumerInfo info : infos) {
        out.section(
            entry -> {
              entry.text(info.name()).u64(info.nextAddress());
              entry.u64(info.lag()).flag(info.exact()).u64(info.lagTime().toMillis());
            });
      }
    };
  }

  public static List<ConsumerInfo> readConsumerInfos(FieldReader in) {
    List<ConsumerInfo> infos = new ArrayList<>();
    for (int left = in.u32(); left > 0; left--) {
      FieldReader it = in.section();
      infos.add(
          new ConsumerInfo(it.text(), it.u64(), it.u64(), it.flag(), Duration.ofMillis(it.u64())));
    }
    return infos;
  }

  /** Returns the fields of a piece of a snapshot, whose bytes are the frame's data. */
  public static Fields piece(Piece piece) {
    int checksum = Crc.of(piece.bytes(), piece.bytes().position(), piece.bytes().remaining());
    return out ->
        out.text(piece.file()).u64(piece.offset()).text(shortened(piece.damage())).u32(checksum);
  }

  /** Checks a frame's data, and returns it as a piece without a copy. */
  public static Piece readPiece(Frame frame) {
    FieldReader in = frame.fields();
    ByteBuffer bytes = frame.data();
    Piece piece = new Piece(in.text(), in.u64(), bytes, in.text());
    if (in.checksum() != Crc.of(bytes, 0, bytes.limit())) {
      throw new ExtentException(
          ErrorCode.BAD_CHECKSUM, "a piece of the snapshot does not match its CRC32C");
    }
    return piece;
  }

  /** Returns the fields of a page, whose batches are the frame's data. */
  public static Fields page(Page page) {
    return out -> out.u32(page.count()).u64(page.lastAddress()).position(page.next());
  }

  /** Checks every batch of a frame, and returns them as a page without a copy. */
  public static Page readPage(Frame frame) {
    FieldReader in = frame.fields();
    int count = in.u32();
    ByteBuffer batches = frame.data();
    long found = 0;
    for (int at = 0; at < batches.limit(); ) {
      int bytes = BatchFormat.check(batches, at, Integer.MAX_VALUE);
      if (BatchFormat.kind(batches, at) == BatchKind.TIMED) {
        throw FieldReader.malformed("a page holds due times in place of keys");
      }
      found += BatchFormat.count(batches, at);
      at += bytes;
    }
    if (found != count) {
      throw FieldReader.malformed("a page's count does not match its batches");
    }
    return new Page(batches, count, in.u64(), in.position());
  }
}
