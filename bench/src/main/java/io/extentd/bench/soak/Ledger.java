package io.extentd.bench.soak;

import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.bench.check.RunFailedException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * What one extent must hold, and the checks against it. A message is checked when it is delivered,
 * and again by an audit, after which it is forgotten. Not thread-safe.
 */
final class Ledger {
  private final String extent;
  private final KeyPattern pattern;
  private final TreeMap<Long, Receipt> receipts = new TreeMap<>();
  private long storedEnd;
  private long deliveredEnd;
  private long auditedEnd;

  Ledger(String extent, KeyPattern pattern) {
    this.extent = extent;
    this.pattern = pattern;
  }

  /** Notes an acknowledgement. On an increasing extent they must come in the order of the puts. */
  void acknowledged(Receipt receipt) {
    long lowest = pattern == KeyPattern.INCREASING ? storedEnd : Math.max(deliveredEnd, auditedEnd);
    if (receipt.address() < lowest) {
      throw fault(receipt.position() + " was acknowledged out of order, below " + lowest);
    }
    if (receipts.put(receipt.address(), receipt) != null) {
      throw fault(receipt.position() + " was given to two messages");
    }
    storedEnd = Math.max(storedEnd, receipt.address() + 1);
  }

  void cancelled(Receipt receipt) {
    receipts.remove(receipt.address());
  }

  /** Checks the next message of a stream. */
  void delivered(Message message, long nowMillis) {
    Receipt receipt = match(message, deliveredEnd);
    if (pattern == KeyPattern.TIMER && nowMillis < receipt.millis()) {
      throw fault(receipt.position() + " came " + (receipt.millis() - nowMillis) + " ms early");
    }
    deliveredEnd = receipt.address() + 1;
  }

  /** Checks the next message of a read, and forgets it. */
  void audited(Message message) {
    auditedEnd = match(message, auditedEnd).address() + 1;
    receipts.remove(message.address());
  }

  /** Checks that reads have given every message below an address. */
  void auditedAllBelow(long end) {
    Map.Entry<Long, Receipt> first = receipts.firstEntry();
    if (first != null && Long.compareUnsigned(first.getKey(), end) < 0) {
      throw lost(first.getValue());
    }
  }

  private Receipt match(Message message, long from) {
    if (message.address() < from) {
      throw fault(message.position() + " came again, or came back after its removal");
    }
    Receipt expected = atOrAbove(from).orElse(null);
    if (expected == null || expected.address() > message.address()) {
      throw fault(message.position() + " was never acknowledged, or was cancelled");
    }
    if (expected.address() < message.address()) {
      throw lost(expected);
    }
    if (!expected.position().equals(message.position())
        || !Arrays.equals(expected.content().payload(), message.payload())) {
      throw fault(expected.position() + " has another key or other bytes than were put");
    }
    return expected;
  }

  Optional<Receipt> atOrAbove(long address) {
    return Optional.ofNullable(receipts.ceilingEntry(address)).map(Map.Entry::getValue);
  }

  /** Returns the messages that have not been audited and are older than a time. */
  List<Receipt> before(long millis) {
    return receipts.values().stream().takeWhile(receipt -> receipt.millis() < millis).toList();
  }

  long deliveredEnd() {
    return deliveredEnd;
  }

  long auditedEnd() {
    return auditedEnd;
  }

  private RunFailedException lost(Receipt receipt) {
    return fault(receipt.position() + " was acknowledged, and is lost");
  }

  RunFailedException fault(String what) {
    return new RunFailedException("in \"" + extent + "\", " + what);
  }
}
