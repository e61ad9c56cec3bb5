package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.Tally;
import io.extentd.bench.system.Log;
import java.io.IOException;

/** A run of messages of one size, to be put in a log and read back. Immutable. */
final class LogLoad {
  private final long count;
  private final int payloadBytes;
  private final Tally expected;

  LogLoad(long count, int payloadBytes) {
    this.count = count;
    this.payloadBytes = payloadBytes;
    expected = Tally.ofFirst(payloadBytes, count);
  }

  long count() {
    return count;
  }

  long bytes() {
    return count * payloadBytes;
  }

  /** Puts the messages, and returns once the last is acknowledged. */
  void put(Log log) throws IOException {
    Payloads payloads = new Payloads(payloadBytes);
    for (long sequence = 0; sequence < count; sequence++) {
      log.append(payloads.get(sequence));
    }
    log.flush();
  }

  /** Reads the log, and fails the run unless it holds exactly these messages, in order. */
  void readBack(Log log) throws IOException {
    Tally read = new Tally();
    log.read(read::addInOrder);
    read.verify(expected);
  }
}
