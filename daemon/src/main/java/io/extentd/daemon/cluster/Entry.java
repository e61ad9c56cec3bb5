package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Buffers;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;

/**
 * One entry of a Raft log: a round's commands, or a part of them. Ratis keeps a buffer of the
 * largest entry's size for each group, so a large round is cut up. Numbers are little-endian.
 *
 * <pre>
 * 0         1      2      4      12      20
 * | version | last | part | base | round | commands |
 * </pre>
 *
 * @param part counts from 0; the round takes effect with its last part
 * @param base the index of the round that this one was decided after
 * @param round a random number that the parts share
 */
record Entry(boolean last, int part, long base, long round, ByteString commands) {
  static final int MAX_COMMAND_BYTES = 1 << 19;

  private static final byte VERSION = 1;
  private static final int HEADER_BYTES = 20;

  /** Returns the bytes of a round's next part, and moves the position of the commands past it. */
  static ByteString cut(ByteBuffer commands, int part, long base, long round) {
    int bytes = Math.min(commands.remaining(), MAX_COMMAND_BYTES);
    ByteBuffer entry = ByteBuffer.allocate(HEADER_BYTES + bytes);
    entry.order(ByteOrder.LITTLE_ENDIAN);
    entry.put(VERSION).put((byte) (bytes == commands.remaining() ? 1 : 0)).putShort((short) part);
    entry.putLong(base).putLong(round);
    commands.get(entry.array(), HEADER_BYTES, bytes);
    return UnsafeByteOperations.unsafeWrap(entry.array());
  }

  static Entry read(ByteString bytes) {
    ByteBuffer in =
        bytes.substring(0, HEADER_BYTES).asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
    int version = in.get();
    if (version != VERSION) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED_VERSION,
          "the group's log has an entry of version " + version + "; upgrade this node");
    }
    return new Entry(
        in.get() != 0, in.getShort(), in.getLong(), in.getLong(), bytes.substring(HEADER_BYTES));
  }

  /** Returns the commands of a round's parts. */
  static ByteBuffer join(List<Entry> parts) {
    ByteBuffer commands = Buffers.heap(parts.stream().mapToInt(it -> it.commands.size()).sum());
    parts.forEach(part -> part.commands.copyTo(commands));
    return commands.flip();
  }
}
