package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.OptionalLong;

/** One end of a plain socket, on which a test plays the client or the daemon frame by frame. */
public final class Peer implements AutoCloseable {
  private final Socket socket;
  private long lastId = 1000;

  public Peer(Socket socket) throws IOException {
    this.socket = socket;
    socket.setTcpNoDelay(true);
    socket.setSoTimeout((int) Checks.PATIENCE.toMillis());
  }

  public static Peer connect(InetSocketAddress server) {
    try {
      Socket socket = new Socket();
      // A small window, so that a peer that stops reading soon holds the server up.
      socket.setReceiveBufferSize(16 << 10);
      socket.connect(server);
      return new Peer(socket);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Requests.Hello hello(long client) {
    return new Requests.Hello(1, 1, 0, client, Requests.NO_AUTHENTICATION, new byte[0]);
  }

  /** Returns a frame's header and fields, which claim so much data. */
  static byte[] head(FrameType type, long id, Fields fields, int dataBytes) {
    ByteBuf head = FrameFormat.encode(type, id, fields, dataBytes);
    byte[] bytes = new byte[head.readableBytes()];
    head.readBytes(bytes).release();
    return bytes;
  }

  public static byte[] frame(FrameType type, long id, Fields fields, ByteBuffer data) {
    byte[] head = head(type, id, fields, data.remaining());
    ByteBuffer frame = ByteBuffer.allocate(head.length + data.remaining());
    return frame.put(head).put(data.duplicate()).array();
  }

  public static Frame decode(byte[] bytes) {
    try (FrameDecoder decoder =
        new FrameDecoder(size -> Unpooled.wrappedBuffer(new byte[size]).clear())) {
      decoder.limit(bytes.length, bytes.length);
      decoder.add(Unpooled.wrappedBuffer(bytes));
      Frame frame = decoder.next();
      assertThat(frame).as("a whole frame").isNotNull();
      assertThat(frame.size()).isEqualTo(bytes.length);
      return frame;
    }
  }

  public Peer greet() {
    ask(FrameType.HELLO, hello(0));
    return this;
  }

  /** Returns a new handle. */
  public long open(ExtentId id, OpenOptions options) {
    return ask(FrameType.OPEN, new Requests.Open(id, options, OptionalLong.empty())).id();
  }

  /** Sends a request, and returns the {@code OK} that must come next. */
  public Frame ask(FrameType type, Fields fields) {
    long id = send(type, fields);
    Frame answer = expect(FrameType.OK);
    assertThat(answer.id()).isEqualTo(id);
    return answer;
  }

  long send(FrameType type, Fields fields) {
    return send(type, fields, ByteBuffer.allocate(0));
  }

  long send(FrameType type, Fields fields, ByteBuffer data) {
    write(frame(type, ++lastId, fields, data));
    return lastId;
  }

  public void answer(Frame request, Fields fields) {
    write(head(FrameType.OK, request.id(), fields, 0));
  }

  public void refuse(Frame request, ErrorCode code) {
    Fields error = Answers.error(new ExtentException(code, "as the test has it"));
    write(head(FrameType.ERROR, request.id(), error, 0));
  }

  public void write(byte[] bytes) {
    try {
      socket.getOutputStream().write(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the bytes of the next frame, or none at the end of the stream. */
  byte[] readFrame() {
    try {
      byte[] header = socket.getInputStream().readNBytes(FrameFormat.HEADER_BYTES);
      if (header.length == 0) {
        return header;
      }
      ByteBuffer sizes = ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN);
      byte[] body = socket.getInputStream().readNBytes(sizes.getInt(4) + sizes.getInt(8));
      return ByteBuffer.allocate(header.length + body.length).put(header).put(body).array();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public byte[] readFrameButHeartbeats() {
    byte[] frame = readFrame();
    while (frame.length > 0 && frame[2] == FrameType.HEARTBEAT.code()) {
      frame = readFrame();
    }
    return frame;
  }

  /** Returns the next frame, apart from heartbeats unless one is expected. */
  public Frame expect(FrameType type) {
    Frame frame = decode(type == FrameType.HEARTBEAT ? readFrame() : readFrameButHeartbeats());
    boolean isError = frame.type() == FrameType.ERROR || frame.type() == FrameType.GOODBYE;
    String detail = isError ? Answers.readError(frame.fields()).getMessage() : "the next frame";
    assertThat(frame.type()).as(detail).isEqualTo(type);
    return frame;
  }

  ExtentException expectError(long id, ErrorCode code) {
    return expectError(FrameType.ERROR, id, code);
  }

  /** Expects the server's last frame, and then the end of the stream. */
  ExtentException expectGoodbye(long id, ErrorCode code) {
    ExtentException reason = expectError(FrameType.GOODBYE, id, code);
    assertThat(readFrame()).isEmpty();
    close();
    return reason;
  }

  private ExtentException expectError(FrameType type, long id, ErrorCode code) {
    Frame frame = expect(type);
    ExtentException error = Answers.readError(frame.fields());
    assertThat(error.code()).as(error.getMessage()).isEqualTo(code);
    assertThat(frame.id()).isEqualTo(id);
    return error;
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
