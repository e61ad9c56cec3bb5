package io.extentd;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/** Messages in address order, still encoded. Thread-safe as long as its buffer is not changed. */
public final class Page {
  private static final ByteBuffer NO_BATCHES = ByteBuffer.allocate(0);

  private final ByteBuffer batches;
  private final int count;
  private final long lastAddress;
  private final Position next;

  /** Wraps checked batches, from the buffer's position to its limit, without copying them. */
  public Page(ByteBuffer batches, int count, long lastAddress, Position next) {
    this.batches = batches.slice();
    this.count = count;
    this.lastAddress = lastAddress;
    this.next = next;
  }

  /** Returns a page with no messages. */
  public static Page empty(Position next) {
    return new Page(NO_BATCHES, 0, Position.INVALID_ADDRESS, next);
  }

  public int count() {
    return count;
  }

  /** Returns the address of the last message, or {@link Position#INVALID_ADDRESS}. */
  public long lastAddress() {
    return lastAddress;
  }

  /** Returns the position that follows the last message, or {@link Position#NONE}. */
  public Position next() {
    return next;
  }

  /** Returns a copy of each message. {@link #cursor} reads them without one. */
  public List<Message> messages() {
    List<Message> messages = new ArrayList<>(count);
    for (MessageCursor cursor = cursor(); cursor.next(); ) {
      messages.add(cursor.message());
    }
    return messages;
  }

  public MessageCursor cursor() {
    return new MessageCursor(batches);
  }

  /** Returns the messages in the batch layout of the protocol. Do not change them. */
  public ByteBuffer batches() {
    return batches.duplicate().order(ByteOrder.LITTLE_ENDIAN);
  }
}
