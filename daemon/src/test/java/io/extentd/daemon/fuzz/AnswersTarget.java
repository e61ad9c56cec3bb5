package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.RemoteWatch;
import io.extentd.client.StreamEvent;
import io.extentd.daemon.server.Peer;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/**
 * What a daemon sends to the real client, on loopback. The first byte chooses a call, and the rest
 * is its answer. The call must end at once, with a result or a named error.
 */
final class AnswersTarget extends Target {
  private static final Duration PATIENCE = Duration.ofSeconds(10);
  private static final ExtentId ID = ExtentId.named("a");
  private static final Position FIRST = new Position(0, 3);
  private static final ExtentInfo INFO =
      new ExtentInfo(
          ID,
          1,
          KeyPattern.TIMER,
          Engine.ROCKSTOR,
          1,
          9,
          0,
          FIRST,
          FIRST,
          false,
          Retention.KEEP_ALL);
  private static final Page PAGE =
      new Page(new Batch().add(3, new byte[2]).encode(), 1, 3, Position.NONE);

  private record Call(
      FrameType request, BiConsumer<ExtentClient, RemoteExtent> make, Script seed) {}

  private final List<Call> calls = calls();
  private final ScriptedDaemon daemon = new ScriptedDaemon();
  private final Leaks leaks = new Leaks();

  private static List<Call> calls() {
    Fields position = out -> out.position(FIRST);
    Fields positions = out -> out.positions(Positions.run(0, 3, 1));
    Script page = new Script().add(FrameType.OK, Answers.page(PAGE), PAGE.batches());
    Script pushes =
        ok(new Answers.Streaming(0, false))
            .add(FrameType.OVERTAKEN, out -> out.u64(1))
            .add(FrameType.MESSAGES, Answers.page(PAGE), PAGE.batches())
            .add(FrameType.END, Fields.NONE);
    Script marks =
        ok(new Answers.Watching(0, Position.NONE_BELOW)).add(FrameType.POSITIONS, positions);
    return List.of(
        new Call(FrameType.HELLO, (client, extent) -> extent.close(), ok(ScriptedDaemon.WELCOME)),
        new Call(FrameType.OPEN, (client, extent) -> extent.engine(), ok(ScriptedDaemon.OPENED)),
        new Call(
            FrameType.LIST,
            (client, extent) -> client.list(null, 5),
            ok(Answers.infos(List.of(INFO)))),
        new Call(FrameType.INFO, (client, extent) -> client.info(ID), ok(Answers.info(INFO))),
        new Call(FrameType.PUT, (client, extent) -> extent.put(new byte[1]), ok(positions)),
        new Call(
            FrameType.PUT,
            (client, extent) -> extent.put(new Batch().add(new byte[1])).get(0),
            ok(positions)),
        new Call(
            FrameType.PURGE,
            (client, extent) -> extent.purge(1),
            ok(Answers.purged(new Purged(1, FIRST)))),
        new Call(
            FrameType.RESCHEDULE,
            (client, extent) -> extent.reschedule(1, Due.after(PATIENCE)),
            ok(position)),
        new Call(FrameType.GET, (client, extent) -> extent.get(3), page),
        new Call(FrameType.GET_MANY, (client, extent) -> extent.getMany(0, 5, 9).messages(), page),
        new Call(FrameType.GET_KEY, (client, extent) -> extent.getKey(0), ok(out -> out.u64(3))),
        new Call(FrameType.NEXT, (client, extent) -> extent.next(0), ok(position)),
        new Call(
            FrameType.CONSUMERS,
            (client, extent) -> extent.consumers(),
            ok(Answers.consumers(new TreeMap<>(Map.of("c", 1L))))),
        new Call(FrameType.STREAM, (client, extent) -> drainStream(extent), pushes),
        new Call(FrameType.WATCH, (client, extent) -> drainWatch(extent), marks));
  }

  private static Script ok(Fields fields) {
    return new Script().add(FrameType.OK, fields);
  }

  private static void drainStream(RemoteExtent extent) {
    try (RemoteStream stream = extent.stream(StreamStart.FIRST)) {
      for (StreamEvent event; !((event = stream.poll(PATIENCE)) instanceof StreamEvent.End); ) {
        assertThat(event).isNotInstanceOf(StreamEvent.Idle.class);
        if (event instanceof StreamEvent.Messages next) {
          assertThat(next.page().messages()).hasSize(next.page().count()).isNotEmpty();
        }
      }
    }
  }

  private static void drainWatch(RemoteExtent extent) {
    try (RemoteWatch watch = extent.watch()) {
      long deadline = System.nanoTime() + PATIENCE.toNanos();
      while (System.nanoTime() - deadline < 0) {
        watch.poll(PATIENCE);
      }
      throw new AssertionError("the watch never ended");
    } catch (ExtentException e) {
      if (e.code() != ScriptedDaemon.LAST_WORD) {
        throw e;
      }
    }
  }

  @Override
  List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    for (int i = 0; i < calls.size(); i++) {
      byte[] script = calls.get(i).seed.bytes();
      seeds.add(ByteBuffer.allocate(1 + script.length).put((byte) i).put(script).array());
    }
    return seeds;
  }

  @Override
  boolean accepts(byte[] input) {
    if (input.length == 0) {
      return false;
    }
    ByteBuffer in = Checksums.view(input);
    Call call = calls.get(Byte.toUnsignedInt(in.get()) % calls.size());
    List<Script.Step> steps = Script.read(in);
    if (call.request == FrameType.HELLO && steps.stream().anyMatch(AnswersTarget::namesNodes)) {
      return false;
    }
    // The daemon may name any error, and may end the connection.
    boolean toldToFail =
        steps.stream().anyMatch(step -> step.is(FrameType.ERROR) || step.is(FrameType.GOODBYE));
    daemon.answerNext(call.request, steps);
    ExtentException failure = make(call);
    leaks.awaitNoBuffers();
    if (!toldToFail && failure != null && isOwnFault(failure)) {
      throw failure;
    }
    if (!toldToFail && call.request != FrameType.HELLO) {
      assertThat(daemon.connections).as("connections, since a fault ends one").hasValue(1);
    }
    return failure == null;
  }

  // The client would connect to whatever addresses the fuzzer had made up.
  private static boolean namesNodes(Script.Step step) {
    try {
      return Answers.Welcome.read(Peer.decode(step.encode(0)).fields()).groups() > 0;
    } catch (ExtentException noWelcome) {
      return false;
    }
  }

  private ExtentException make(Call call) {
    try (ExtentClient client =
        ExtentClient.builder(daemon.address()).requestTimeout(PATIENCE).connect()) {
      call.make.accept(client, client.open(ID, OpenOptions.existing()));
      return null;
    } catch (ExtentException e) {
      return e;
    }
  }

  private static boolean isOwnFault(ExtentException failure) {
    return List.of(ErrorCode.INTERNAL, ErrorCode.TIMEOUT, ErrorCode.UNAVAILABLE)
        .contains(failure.code());
  }

  @Override
  public void close() throws IOException {
    daemon.close();
  }
}
