package io.extentd.bench.siege;

import static io.extentd.bench.siege.Frames.HANDLE;
import static io.extentd.bench.siege.Frames.numbered;
import static io.extentd.bench.siege.Frames.request;
import static io.extentd.bench.siege.Frames.times;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One way to misbehave.
 *
 * @param extent what the connection opens first, or null if it does not even say hello
 * @param reads whether it takes what the daemon sends after that
 * @param pause the wait after each burst
 */
record Tactic(@Nullable ExtentId extent, boolean reads, Duration pause, Script script) {
  private static final int KIB = 1 << 10;
  private static final int MIB = 1 << 20;
  private static final ExtentId BACKLOG = ExtentId.named("backlog");
  private static final ExtentId LARGE = ExtentId.named("large");
  private static final ExtentId SINK = ExtentId.named("sink");
  private static final ExtentId TIMERS = ExtentId.named("timers");
  private static final Duration SLOW = Duration.ofMillis(500);

  /** Gives each of a connection's bursts of bytes in turn, or null to have it reset. */
  interface Script {
    @Nullable ByteBuffer burst(long number, Random random);
  }

  /** Makes the extents that the tactics use. Retention bounds what they store. */
  static void prepare(ExtentClient client) {
    OpenOptions increasing = OpenOptions.of(KeyPattern.INCREASING);
    RemoteExtent backlog = client.open(BACKLOG, increasing);
    IntStream.range(0, 16).forEach(i -> backlog.put(batch(64, 16 * KIB)));
    client.open(LARGE, increasing).put(new byte[client.maxMessageBytes()]);
    Retention small = Retention.KEEP_ALL.withMaxBytes(64 * MIB);
    client.open(SINK, increasing).retain(small);
    client.open(TIMERS, OpenOptions.of(KeyPattern.TIMER)).retain(small);
  }

  static List<Tactic> all() {
    List<Tactic> all = new ArrayList<>(broken());
    all.addAll(floods());
    all.addAll(undrained());
    all.addAll(hoards());
    return all;
  }

  /** Rubbish, silence, a huge claim, frames that trickle or never end, and resets. */
  private static List<Tactic> broken() {
    ByteBuffer nothing = ByteBuffer.allocate(0);
    ByteBuffer oneByte = ByteBuffer.allocate(1);
    return List.of(
        new Tactic(null, false, SLOW, (n, random) -> rubbish(random)),
        new Tactic(SINK, true, SLOW, (n, random) -> rubbish(random)),
        new Tactic(null, true, SLOW, (n, random) -> nothing),
        stalling(SINK, (n, random) -> Frames.unfinishedPut(Integer.MAX_VALUE, KIB), oneByte),
        stalling(SINK, (n, random) -> Frames.unfinishedPut(MIB, 0), oneByte),
        stalling(SINK, (n, random) -> Frames.unfinishedPut(30 * KIB, 29 * KIB), oneByte),
        stalling(SINK, (n, random) -> halfOfALargePut(random), oneByte),
        new Tactic(SINK, false, SLOW, (n, random) -> n == 0 ? halfOfALargePut(random) : null),
        new Tactic(BACKLOG, false, SLOW, (n, random) -> n == 0 ? Frames.stream(4, -1, "") : null));
  }

  /** Requests as fast as the daemon takes them, from peers that read their answers. */
  private static List<Tactic> floods() {
    Requests.Numbered seek = new Requests.Numbered(HANDLE, 0);
    return List.of(
        flood(SINK, true, times(2000, Frames.HEARTBEAT)),
        flood(BACKLOG, true, times(1000, request(FrameType.SEEK_CEILING, seek))),
        flood(SINK, true, times(500, Frames.put(batch(1, 1), RequestTag.NONE))),
        flood(SINK, true, Frames.put(batch(2, 8 * MIB - KIB), RequestTag.NONE)),
        flood(SINK, true, Frames.put(batch(1000, KIB), RequestTag.NONE)),
        new Tactic(TIMERS, true, Duration.ZERO, Tactic::unretiredTimers));
  }

  /** Reads, subscriptions and errors that are never taken from the socket. */
  private static List<Tactic> undrained() {
    Requests.GetMany page = new Requests.GetMany(HANDLE, 0, Position.EOX, 1000, MIB);
    return List.of(
        flood(BACKLOG, false, times(100, request(FrameType.GET_MANY, page))),
        flood(LARGE, false, times(100, request(FrameType.GET, new Requests.Numbered(HANDLE, 0)))),
        flood(SINK, false, times(100, request(FrameType.LIST, new Requests.Listing(null, 1000)))),
        flood(LARGE, false, times(100, request(FrameType.CONSUMERS, new Requests.Plain(HANDLE)))),
        flood(SINK, false, times(1000, request(FrameType.SEAL, new Requests.Plain(0)))),
        stalling(BACKLOG, (n, random) -> Frames.stream(4, -1, ""), Frames.HEARTBEAT),
        stalling(TIMERS, (n, random) -> watch(4, -1), Frames.HEARTBEAT),
        stalling(TIMERS, (n, random) -> watch(4, 0), Frames.HEARTBEAT));
  }

  /** Ever more handles, extents, subscriptions, named consumers and producers. */
  private static List<Tactic> hoards() {
    OpenOptions create = OpenOptions.of(KeyPattern.INCREASING);
    return List.of(
        hoard(SINK, (id, random) -> Frames.open(id, SINK, create)),
        hoard(SINK, (id, random) -> Frames.open(id, ExtentId.named(longName(random)), create)),
        hoard(BACKLOG, (id, random) -> Frames.stream(id, 0, "")),
        hoard(LARGE, (id, random) -> Frames.stream(id, 0, longName(random))),
        hoard(SINK, (id, random) -> register(random.nextLong())));
  }

  private interface NumberedFrame {
    ByteBuffer with(long id, Random random);
  }

  private static Tactic hoard(ExtentId extent, NumberedFrame frame) {
    Script script = (n, random) -> numbered(n, 100, id -> frame.with(id, random));
    return new Tactic(extent, true, Duration.ZERO, script);
  }

  private static Tactic flood(ExtentId extent, boolean reads, ByteBuffer burst) {
    return new Tactic(extent, reads, Duration.ZERO, (n, random) -> burst);
  }

  private static Tactic stalling(ExtentId extent, Script start, ByteBuffer then) {
    return new Tactic(extent, false, SLOW, (n, random) -> n == 0 ? start.burst(n, random) : then);
  }

  /** Timers from a producer that never lets the store forget an answer. */
  private static ByteBuffer unretiredTimers(long number, Random random) {
    long producer = 1;
    if (number == 0) {
      return register(producer);
    }
    Batch batch = new Batch();
    IntStream.range(0, 1000).forEach(i -> batch.add(Due.after(Duration.ZERO), new byte[8]));
    return Frames.put(batch, new RequestTag(producer, random.nextLong(1, Long.MAX_VALUE), 1, 0));
  }

  private static ByteBuffer register(long producer) {
    return request(FrameType.REGISTER, new Requests.Plain(producer));
  }

  private static ByteBuffer watch(long id, long credit) {
    return Frames.of(FrameType.WATCH, id, new Requests.Numbered(HANDLE, credit));
  }

  private static ByteBuffer halfOfALargePut(Random random) {
    int claimedBytes = (64 * KIB) << random.nextInt(9);
    return Frames.unfinishedPut(claimedBytes, Math.min(claimedBytes / 2, MIB));
  }

  private static ByteBuffer rubbish(Random random) {
    byte[] bytes = new byte[1 + random.nextInt(64 * KIB)];
    random.nextBytes(bytes);
    return ByteBuffer.wrap(bytes);
  }

  private static String longName(Random random) {
    return "n".repeat(230) + random.nextLong();
  }

  private static Batch batch(int messages, int payloadBytes) {
    Batch batch = new Batch();
    IntStream.range(0, messages).forEach(i -> batch.add(new byte[payloadBytes]));
    return batch;
  }
}
