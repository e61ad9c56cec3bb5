package io.extentd.client;

import io.extentd.ExtentException;
import io.extentd.RequestTag;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A change that one call made, and that succeeds or fails as a whole. */
record WholeChange<T extends @Nullable Object>(
    FrameType type,
    Function<RequestTag, Fields> request,
    @Nullable ByteBuf data,
    Function<FieldReader, T> decode,
    Answer<T> answer,
    Memory memory,
    long createdNanos)
    implements Change {

  /** Returns the memory that it counts for. */
  int bytes() {
    return Memory.REQUEST_BYTES + (data == null ? 0 : data.readableBytes());
  }

  @Override
  public Fields fields(RequestTag tag) {
    return request.apply(tag);
  }

  @Override
  public boolean isDivisible() {
    return false;
  }

  @Override
  public List<Change> isolate(int messageIndex) {
    throw new IllegalStateException("a whole change cannot be divided");
  }

  @Override
  public void succeed(FieldReader fields) {
    T result = decode.apply(fields);
    memory.give(bytes());
    answer.complete(result);
  }

  @Override
  public void fail(ExtentException reason) {
    memory.give(bytes());
    answer.completeExceptionally(reason);
  }
}
