package io.extentd.bench.siege;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import io.extentd.RequestTag;
import io.extentd.StreamStart;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.stream.LongStream;

/** Requests as the bytes that go on the wire. Thread-safe. */
final class Frames {
  /** The handle that a {@link #greeting} opens. */
  static final long HANDLE = 2;

  static final ByteBuffer HEARTBEAT = of(FrameType.HEARTBEAT, 0, Fields.NONE);

  /** The id of any request that makes no handle or subscription. */
  private static final long ANY_ID = 3;

  private Frames() {}

  /** Returns a hello, and the opening of an extent. */
  static ByteBuffer greeting(ExtentId extent) {
    Fields hello = new Requests.Hello(1, 1, 0, 0, Requests.NO_AUTHENTICATION, new byte[0]);
    return joined(
        List.of(of(FrameType.HELLO, 1, hello), open(HANDLE, extent, OpenOptions.existing())));
  }

  static ByteBuffer open(long id, ExtentId extent, OpenOptions options) {
    return of(FrameType.OPEN, id, new Requests.Open(extent, options, OptionalLong.empty()));
  }

  static ByteBuffer stream(long id, long credit, String consumer) {
    Fields stream =
        new Requests.Stream(HANDLE, credit, 1 << 20, StreamStart.FIRST, consumer, false);
    return of(FrameType.STREAM, id, stream);
  }

  static ByteBuffer put(Batch batch, RequestTag tag) {
    ByteBuffer data = batch.encode();
    Fields put = new Requests.Put(HANDLE, tag, Ack.DURABLE);
    return joined(List.of(head(FrameType.PUT, ANY_ID, put, data.remaining()), data));
  }

  /** Returns the start of a put that claims so much data, with some of it. */
  static ByteBuffer unfinishedPut(int claimedBytes, int sentBytes) {
    Fields put = new Requests.Put(HANDLE, RequestTag.NONE, Ack.DURABLE);
    return joined(
        List.of(head(FrameType.PUT, ANY_ID, put, claimedBytes), ByteBuffer.allocate(sentBytes)));
  }

  static ByteBuffer request(FrameType type, Fields fields) {
    return of(type, ANY_ID, fields);
  }

  static ByteBuffer of(FrameType type, long id, Fields fields) {
    return head(type, id, fields, 0);
  }

  static ByteBuffer times(int count, ByteBuffer frame) {
    return numbered(0, count, id -> frame);
  }

  /** Returns one of a connection's runs of frames that each have an id of their own. */
  static ByteBuffer numbered(long run, int count, LongFunction<ByteBuffer> frame) {
    long first = ANY_ID + 1 + run * count;
    return joined(LongStream.range(first, first + count).mapToObj(frame).toList());
  }

  private static ByteBuffer head(FrameType type, long id, Fields fields, int dataBytes) {
    ByteBuf encoded = FrameFormat.encode(type, id, fields, dataBytes);
    ByteBuffer bytes = ByteBuffer.allocate(encoded.readableBytes());
    encoded.readBytes(bytes).release();
    return bytes.flip();
  }

  private static ByteBuffer joined(List<ByteBuffer> parts) {
    ByteBuffer all = ByteBuffer.allocate(parts.stream().mapToInt(ByteBuffer::remaining).sum());
    parts.forEach(part -> all.put(part.duplicate()));
    return all.flip();
  }
}
