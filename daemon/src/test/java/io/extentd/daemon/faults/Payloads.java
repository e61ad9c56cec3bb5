package io.extentd.daemon.faults;

import io.extentd.Message;
import io.extentd.daemon.faults.History.Item;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Payloads that say who put them, and of which every byte can be checked. */
final class Payloads {
  private static final int HEAD_BYTES = 3 * Integer.BYTES;

  private Payloads() {}

  static byte[] of(int producer, int sequence, int paddingBytes) {
    byte[] payload = new byte[HEAD_BYTES + paddingBytes];
    new SplittableRandom((long) producer << 32 | sequence).nextBytes(payload);
    return ByteBuffer.wrap(payload).putInt(producer).putInt(sequence).putInt(paddingBytes).array();
  }

  static Item read(Message message) {
    ByteBuffer head = ByteBuffer.wrap(message.payload());
    Item item = new Item(message.address(), message.key(), head.getInt(), head.getInt());
    if (!Arrays.equals(message.payload(), of(item.producer(), item.sequence(), head.getInt()))) {
      throw new AssertionError("the payload of " + item + " has changed");
    }
    return item;
  }
}
