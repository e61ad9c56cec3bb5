package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.check.Tally;
import io.extentd.bench.system.Timers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.stream.LongStream;

/** Timers that are due at random over 30 days, to be put and read back. Immutable. */
final class TimerLoad {
  /** The size of a timer's payload, unless a workload says otherwise. */
  static final int PAYLOAD_BYTES = 100;

  // Clear of the numbers of other timers in the same set: a sorted set keeps equal payloads once.
  private static final long FIRST_SEQUENCE = 1L << 40;
  private static final long SPREAD_MILLIS = Duration.ofDays(30).toMillis();

  private final long count;
  private final int payloadBytes;

  // A day ahead, so that all stay pending however long the run takes.
  private final long earliestMillis = System.currentTimeMillis() + Duration.ofDays(1).toMillis();

  TimerLoad(long count) {
    this(count, PAYLOAD_BYTES);
  }

  TimerLoad(long count, int payloadBytes) {
    this.count = count;
    this.payloadBytes = payloadBytes;
  }

  long count() {
    return count;
  }

  long bytes() {
    return count * payloadBytes;
  }

  /** Puts the timers, and returns once the last is acknowledged. */
  void put(Timers timers) {
    Payloads payloads = new Payloads(payloadBytes);
    for (long sequence = FIRST_SEQUENCE; sequence < FIRST_SEQUENCE + count; sequence++) {
      timers.put(dueMillis(sequence), payloads.get(sequence));
    }
    timers.flush();
  }

  /** Fails the run unless the set holds exactly these timers, in order, with their due times. */
  void readBack(Timers timers) {
    Check check = new Check();
    timers.scan(check);
    check.read.verify(
        Tally.of(payloadBytes, LongStream.range(FIRST_SEQUENCE, FIRST_SEQUENCE + count)));
  }

  private long dueMillis(long sequence) {
    return earliestMillis + Payloads.scatter(sequence, SPREAD_MILLIS);
  }

  private final class Check implements Timers.Reader {
    private final Tally read = new Tally();
    private long lastDueMillis;

    @Override
    public void accept(long dueMillis, ByteBuffer payload) {
      long asked = dueMillis(Payloads.sequence(payload));
      if (dueMillis != asked) {
        throw new RunFailedException("a timer put for " + asked + " is due at " + dueMillis);
      }
      if (dueMillis < lastDueMillis) {
        throw new RunFailedException(
            "a timer due at " + dueMillis + " follows one due at " + lastDueMillis);
      }
      lastDueMillis = dueMillis;
      read.add(payload);
    }
  }
}
