package io.extentd;

import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Walks encoded messages in place, with no object per message. It starts before the first. Not
 * thread-safe.
 */
public final class MessageCursor {
  private final ByteBuffer buffer;
  private boolean keyed;
  private long firstAddress;
  private int index;
  private int count;
  private long key;
  private int payloadOffset;
  private int payloadLength;

  /** Walks the batches, already checked, between the buffer's position and its limit. */
  public MessageCursor(ByteBuffer batches) {
    buffer = batches.slice().order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Moves to the next message, and returns whether there is one. */
  public boolean next() {
    int at = payloadOffset + payloadLength;
    if (at == buffer.limit()) {
      return false;
    }
    if (++index < count) {
      key++;
    } else {
      keyed = BatchFormat.kind(buffer, at) != BatchKind.CONSECUTIVE;
      firstAddress = BatchFormat.firstAddress(buffer, at);
      key = BatchFormat.firstKey(buffer, at);
      count = BatchFormat.count(buffer, at);
      index = 0;
      at += BatchFormat.HEADER_BYTES;
    }
    if (keyed) {
      key = buffer.getLong(at);
      at += Long.BYTES;
    }
    payloadLength = buffer.getInt(at);
    payloadOffset = at + Integer.BYTES;
    return true;
  }

  public long address() {
    return firstAddress == Position.INVALID_ADDRESS ? key : firstAddress + index;
  }

  public long key() {
    return key;
  }

  /** Returns the buffer that holds the payloads; the same for every message. Do not change it. */
  public ByteBuffer buffer() {
    return buffer;
  }

  public int payloadOffset() {
    return payloadOffset;
  }

  public int payloadLength() {
    return payloadLength;
  }

  /** Returns a copy of the message. */
  public Message message() {
    byte[] payload = new byte[payloadLength];
    buffer.get(payloadOffset, payload);
    return new Message(address(), key, payload);
  }
}
