package io.extentd.daemon.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.RequestTag;
import io.extentd.daemon.cli.Trace.Call;
import io.extentd.daemon.cli.Trace.Event;
import io.extentd.daemon.server.Peer;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/**
 * Runs the daemon under strace. As each acknowledgement enters its socket, the synced bytes must
 * hold the put's payload, and the journal record that commits it.
 */
class SyncTraceIT extends WithProcesses {
  private static final Pattern OK_FRAME = Pattern.compile("(?s)xd\\x80\\x00.{4}\\x00{4}(.{8})");
  private static final int PUTS = 8;
  private static final int CONCURRENT_PRODUCERS = 8;

  private enum Kind {
    SMALL(KeyPattern.INCREASING, Engine.CHUNKY, 100),
    BULK(KeyPattern.INCREASING, Engine.CHUNKY, 140_000),
    ROCKSTOR(KeyPattern.INCREASING, Engine.ROCKSTOR, 3000),
    TIMER(KeyPattern.TIMER, Engine.ROCKSTOR, 100);

    final OpenOptions options;
    final int bytes;

    Kind(KeyPattern pattern, Engine engine, int bytes) {
      this.options = OpenOptions.of(pattern).withEngine(engine);
      this.bytes = bytes;
    }
  }

  /** The journal logs a put's tag in the record that commits it. */
  private record Put(long id, Kind kind, Ack ack, String payload, String tag) {
    @Override
    public String toString() {
      return ack + " " + kind + " put " + id;
    }
  }

  private final Map<String, Put> putsById = new ConcurrentHashMap<>();
  private final AtomicLong lastId = new AtomicLong(1L << 40);

  @Test
  void noAcknowledgementLeavesBeforeItsSyncsHaveReturned() throws IOException {
    Path output = folder.resolve("trace");
    ProcessRun probe = shell(String.join(" ", Trace.command(output)) + " true");
    assumeTrue(probe.status() == 0, "strace is missing, or may not trace here: " + probe.errors());

    // Sizes at which the puts meet new segments and chunks.
    ProcessRun daemon =
        serveUnder(
            Trace.command(output),
            "--set=journal.segmentsize=64KiB",
            "--set=chunky.chunksize=4MiB");
    putAloneAndTogether();
    daemon.kill();
    List<Event> trace = Trace.read(output);

    assertThat(earlyPuts(trace, call -> false))
        .as("puts acknowledged early, as buffered ones are meant to be")
        .isNotEmpty()
        .allMatch(put -> put.ack == Ack.BUFFERED);

    // The check must notice each kind of sync missing.
    assertThat(earlyPuts(trace, call -> isSync(call, ".journal"))).hasSameSizeAs(putsById.values());
    assertThat(earlyPuts(trace, call -> isSync(call, ".chunk"))).anyMatch(SyncTraceIT::isBulk);
    assertThat(earlyPuts(trace, call -> isSync(call, "/chunks"))).anyMatch(SyncTraceIT::isBulk);
    assertThat(earlyPuts(trace, call -> isSync(call, "/journal"))).hasSameSizeAs(putsById.values());
  }

  private void putAloneAndTogether() {
    for (Kind kind : Kind.values()) {
      try (Producer producer = new Producer(kind)) {
        for (int i = 0; i < PUTS; i++) {
          producer.send(Ack.DURABLE);
          producer.awaitAnswers();
        }
      }
    }
    List<Producer> producers = new ArrayList<>();
    for (int i = 0; i < CONCURRENT_PRODUCERS; i++) {
      producers.add(new Producer(Kind.values()[i % Kind.values().length]));
    }
    for (int i = 0; i < PUTS; i++) {
      producers.forEach(producer -> producer.send(Ack.DURABLE));
    }
    producers.forEach(Producer::close);
    try (Producer producer = new Producer(Kind.SMALL)) {
      for (int i = 0; i < 4 * PUTS; i++) {
        producer.send(Ack.BUFFERED);
        producer.awaitAnswers();
      }
    }
  }

  /** Returns the puts that were acknowledged too soon, if some calls had not been made. */
  private List<Put> earlyPuts(List<Event> trace, Predicate<Call> leftOut) {
    TracedDisk disk = new TracedDisk();
    List<Put> acknowledged = new ArrayList<>();
    List<Put> early = new ArrayList<>();
    for (Event event : trace) {
      if (event.returned() && !leftOut.test(event.call())) {
        disk.apply(event);
      } else if (!event.returned() && event.call().file().startsWith("socket:")) {
        for (Put put : putsAcknowledgedBy(event.call())) {
          acknowledged.add(put);
          if (!disk.holds(".journal", put.tag) || !disk.holds("", put.payload)) {
            early.add(put);
          }
        }
      }
    }
    assertThat(acknowledged).as("acknowledgements traced").hasSameSizeAs(putsById.values());
    return early;
  }

  private List<Put> putsAcknowledgedBy(Call send) {
    Matcher frames = OK_FRAME.matcher(String.join("", send.strings()));
    return frames
        .results()
        .map(frame -> frame.group(1))
        .filter(putsById::containsKey)
        .map(putsById::get)
        .toList();
  }

  private static boolean isSync(Call call, String ending) {
    return call.name().endsWith("sync") && call.file().endsWith(ending);
  }

  private static boolean isBulk(Put put) {
    return put.kind == Kind.BULK;
  }

  private static String bytesOf(long number) {
    return new String(
        ByteBuffer.allocate(Long.BYTES).order(LITTLE_ENDIAN).putLong(number).array(), ISO_8859_1);
  }

  /** A connection whose puts have ids that no other request has. */
  private final class Producer implements AutoCloseable {
    private final long id = lastId.incrementAndGet();
    private final Kind kind;
    private final Peer peer;
    private final long handle;
    private long sequence;
    private long answered;

    Producer(Kind kind) {
      this.kind = kind;
      URI address = URI.create("//" + server());
      peer = Peer.connect(new InetSocketAddress(address.getHost(), address.getPort())).greet();
      peer.ask(FrameType.REGISTER, new Requests.Plain(id));
      handle = peer.open(ExtentId.named(kind.name()), kind.options);
    }

    void send(Ack ack) {
      long requestId = lastId.incrementAndGet();
      byte[] payload = new byte[kind.bytes];
      new Random(requestId).nextBytes(payload);
      RequestTag tag = new RequestTag(id, ++sequence, 1, 0);
      String logged = bytesOf(id) + bytesOf(sequence);
      putsById.put(
          bytesOf(requestId),
          new Put(requestId, kind, ack, new String(payload, ISO_8859_1), logged));
      ByteBuffer batch = new Batch().add(payload).encode();
      peer.write(Peer.frame(FrameType.PUT, requestId, new Requests.Put(handle, tag, ack), batch));
    }

    void awaitAnswers() {
      for (; answered < sequence; answered++) {
        peer.expect(FrameType.OK);
      }
    }

    @Override
    public void close() {
      awaitAnswers();
      peer.ask(FrameType.SYNC, new Requests.Plain(handle));
      peer.close();
    }
  }
}
