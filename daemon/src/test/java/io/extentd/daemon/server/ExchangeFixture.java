package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.extentd.protocol.Requests.Numbered;
import io.extentd.protocol.Requests.Plain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalLong;

/** Records a connection to a new store that has every type of frame. */
final class ExchangeFixture {
  private static final long PRODUCER = 0xC0FFEE;
  private static final int CREDIT_BYTES = 65_536;

  private final Exchange exchange;
  private long lastId;

  ExchangeFixture(Peer peer) {
    exchange = new Exchange(peer);
  }

  void record(Path file) throws IOException {
    int version = FrameFormat.VERSION;
    Fields hello =
        new Requests.Hello(version, version, 0, 7, Requests.NO_AUTHENTICATION, new byte[0]);
    ask(FrameType.HELLO, hello);
    exchange.send(Peer.head(FrameType.HEARTBEAT, 0, Fields.NONE, 0));
    ask(FrameType.REGISTER, new Plain(PRODUCER));

    long orders = open("orders", KeyPattern.INCREASING);
    putAndRead(orders);
    consume(orders);
    watch(open("prices", KeyPattern.RANDOM));
    schedule(open("jobs", KeyPattern.TIMER));

    ask(FrameType.LIST, new Requests.Listing(null, 10));
    ask(FrameType.INFO, out -> out.extentId(ExtentId.of("orders")));
    ask(FrameType.DESCRIBE, new Plain(orders));
    long snapshot = ask(FrameType.SNAPSHOT, Fields.NONE).id();
    ask(FrameType.SNAPSHOT_READ, new Numbered(snapshot, 12));
    ask(FrameType.SNAPSHOT_CLOSE, new Plain(snapshot));
    ask(FrameType.CLOSE, new Plain(orders));
    ask(FrameType.RELEASE, new Plain(PRODUCER));

    // It announces more data than any daemon takes.
    exchange.send(Peer.head(FrameType.PUT, ++lastId, Fields.NONE, Integer.MAX_VALUE));
    expect(lastId, FrameType.GOODBYE);
    Files.writeString(file, String.join("\n", exchange.finish()) + "\n");
  }

  private void putAndRead(long orders) {
    put(orders, tag(1), Ack.DURABLE, new Batch().add(10, bytes("one")).add(20, new byte[0]));
    expect(lastId, FrameType.OK);
    for (int attempt = 0; attempt < 2; attempt++) {
      put(orders, tag(2), Ack.DURABLE, new Batch().add(bytes("two")).add(new byte[] {0, -1}));
      expect(lastId, FrameType.OK);
    }
    put(orders, RequestTag.NONE, Ack.BUFFERED, new Batch().add(bytes("buffered")));
    expect(lastId, FrameType.OK);
    ask(FrameType.SYNC, new Plain(orders));
    put(orders, RequestTag.NONE, Ack.DURABLE, new Batch().add(15, bytes("too low")));
    expect(lastId, FrameType.ERROR);

    ask(FrameType.GET, new Numbered(orders, 0));
    ask(FrameType.GET_KEY, new Numbered(orders, 1));
    ask(FrameType.GET_MANY, new Requests.GetMany(orders, 0, 4, 10, CREDIT_BYTES));
    ask(FrameType.NEXT, new Numbered(orders, 4));
    ask(FrameType.SEEK_CEILING, new Numbered(orders, 11));
    ask(FrameType.SEEK_FLOOR, new Numbered(orders, 9));
  }

  private void consume(long orders) {
    ask(FrameType.PURGE, new Numbered(orders, 1));
    Retention retention = new Retention(Duration.ofDays(7), 1L << 30, false);
    ask(FrameType.RETAIN, new Requests.Retain(orders, retention));
    ask(FrameType.SEAL, new Plain(orders));
    long stream = stream(orders, StreamStart.address(0), "billing");
    expect(stream, FrameType.OVERTAKEN);
    expect(stream, FrameType.MESSAGES);
    expect(stream, FrameType.END);
    ask(FrameType.COMMIT, new Numbered(stream, 3));
    ask(FrameType.UNSUBSCRIBE, new Plain(stream));
    ask(FrameType.CONSUMERS, new Plain(orders));
    ask(FrameType.REMOVE_CONSUMER, new Requests.RemoveConsumer(orders, "billing"));
  }

  private void watch(long prices) {
    long watch = ask(FrameType.WATCH, new Numbered(prices, 0)).id();
    exchange.send(Peer.head(FrameType.CREDIT, ++lastId, new Numbered(watch, CREDIT_BYTES), 0));
    Batch batch = new Batch().add(Position.MAX_KEY, bytes("high")).add(5, bytes("low"));
    put(prices, RequestTag.NONE, Ack.DURABLE, batch);
    expect(lastId, FrameType.OK);
    expect(watch, FrameType.POSITIONS);
    ask(FrameType.GET_MANY, new Requests.GetMany(prices, 0, Position.EOX, 10, CREDIT_BYTES));
    ask(FrameType.CANCEL, new Requests.Cancel(prices, tag(3), 5));
    expect(watch, FrameType.POSITIONS);
    ask(FrameType.DELETE, new Plain(prices));
    expect(watch, FrameType.POSITIONS);
    expect(watch, FrameType.ERROR);
  }

  private void schedule(long jobs) {
    Batch timers =
        new Batch()
            .add(Due.after(Duration.ofHours(1)), bytes("moved"))
            .add(Due.at(TestDaemon.START.plusSeconds(60)), bytes("later"));
    put(jobs, RequestTag.NONE, Ack.DURABLE, timers);
    long address = expect(lastId, FrameType.OK).fields().positions().address(0);
    ask(
        FrameType.RESCHEDULE,
        new Requests.Reschedule(jobs, tag(4), address, Due.after(Duration.ZERO)));
    expect(stream(jobs, StreamStart.FIRST, ""), FrameType.MESSAGES);
    stream(jobs, StreamStart.END, "");
    stream(jobs, StreamStart.key(address), "");
  }

  private static RequestTag tag(long sequence) {
    return new RequestTag(PRODUCER, sequence, 1, sequence - 1);
  }

  private long open(String name, KeyPattern pattern) {
    OpenOptions options = OpenOptions.of(pattern);
    return ask(FrameType.OPEN, new Requests.Open(ExtentId.of(name), options, OptionalLong.empty()))
        .id();
  }

  private long stream(long handle, StreamStart start, String consumer) {
    Fields fields = new Requests.Stream(handle, CREDIT_BYTES, 16_384, start, consumer, false);
    return ask(FrameType.STREAM, fields).id();
  }

  private void put(long handle, RequestTag tag, Ack ack, Batch batch) {
    Fields fields = new Requests.Put(handle, tag, ack);
    exchange.send(Peer.frame(FrameType.PUT, ++lastId, fields, batch.encode()));
  }

  private Frame ask(FrameType type, Fields fields) {
    exchange.send(Peer.head(type, ++lastId, fields, 0));
    return expect(lastId, FrameType.OK);
  }

  private Frame expect(long id, FrameType type) {
    Frame frame = Peer.decode(exchange.receive(id));
    assertThat(frame.type()).as("the frame for %d", id).isEqualTo(type);
    return frame;
  }
}
