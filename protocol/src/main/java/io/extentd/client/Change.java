package io.extentd.client;

import io.extentd.ExtentException;
import io.extentd.RequestTag;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.netty.buffer.ByteBuf;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A request that changes an extent, on its way through a {@link Lane}. It ends exactly once. */
interface Change {
  FrameType type();

  Fields fields(RequestTag tag);

  @Nullable ByteBuf data();

  long createdNanos();

  /** Returns whether it holds several puts that were made one by one. */
  boolean isDivisible();

  /** Ends a divisible change, and returns its puts as changes that have one of them alone. */
  List<Change> isolate(int messageIndex);

  /** Ends the change, unless the answer is malformed and this throws. */
  void succeed(FieldReader answer);

  void fail(ExtentException reason);
}
