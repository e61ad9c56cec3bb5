package io.extentd.bench.soak;

import io.extentd.AssignedKeys;
import io.extentd.Position;
import java.util.SplittableRandom;

/** A message that the daemon has acknowledged. */
record Receipt(Position position, Content content) {
  /** What a payload is made from, so that it need not be kept. */
  record Content(long seed, int bytes) {
    byte[] payload() {
      byte[] payload = new byte[bytes];
      new SplittableRandom(seed).nextBytes(payload);
      return payload;
    }
  }

  long address() {
    return position.address();
  }

  /** Returns when it was stored or falls due. Every key of the soak holds a time. */
  long millis() {
    return AssignedKeys.millis(position.key());
  }
}
