package io.extentd.bench.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.system.Log;
import io.extentd.bench.system.Timers;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A system that gives back anything but what it was given must fail its run. */
class ReadBackTest {
  private static final int COUNT = 500;

  private record Stored(long dueMillis, byte[] payload) {}

  private interface Fault extends Consumer<List<Stored>> {}

  static Stream<Named<Fault>> faults() {
    return Stream.of(
        named("loses the first", all -> all.remove(0)),
        named("loses one in the middle", all -> all.remove(77)),
        named("loses the last", all -> all.remove(COUNT - 1)),
        named("loses all", List::clear),
        named("repeats the last", all -> all.add(all.get(COUNT - 1))),
        named("repeats one in place of another", all -> all.set(78, all.get(77))),
        named("swaps two", all -> Collections.swap(all, 77, 300)),
        named("flips a bit", all -> all.get(77).payload[99] ^= 1),
        named("flips a bit in each", all -> all.forEach(stored -> stored.payload[50] ^= 1)),
        named("cuts one short", all -> all.set(77, resized(all.get(77), 99))),
        named("empties one", all -> all.set(77, resized(all.get(77), 0))));
  }

  private static Stored resized(Stored stored, int length) {
    return new Stored(stored.dueMillis, Arrays.copyOf(stored.payload, length));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aFaultyLogFailsTheRun(Fault fault) throws IOException {
    InMemory log = new InMemory();
    LogLoad load = new LogLoad(COUNT, 100);
    load.put(log);
    load.readBack(log);

    fault.accept(log.stored);

    assertThatThrownBy(() -> load.readBack(log)).isInstanceOf(RunFailedException.class);
  }

  @ParameterizedTest
  @MethodSource("faults")
  void faultyTimersFailTheRun(Fault fault) {
    InMemory timers = new InMemory();
    TimerLoad load = new TimerLoad(COUNT);
    load.put(timers);
    load.readBack(timers);

    fault.accept(timers.stored);

    assertThatThrownBy(() -> load.readBack(timers)).isInstanceOf(RunFailedException.class);
  }

  @Test
  void aChangedDueTimeFailsTheRun() {
    InMemory timers = new InMemory();
    TimerLoad load = new TimerLoad(COUNT);
    load.put(timers);

    timers.stored.replaceAll(stored -> new Stored(stored.dueMillis + 1, stored.payload));

    assertThatThrownBy(() -> load.readBack(timers)).hasMessageContaining("a timer put for");
  }

  @Test
  void timersThatArriveBeforeTheyAreDueAreCounted() {
    Duration hour = Duration.ofHours(1);
    Ticks ticks =
        new Ticks(System.currentTimeMillis() + hour.toMillis(), Duration.ofMillis(5), hour);

    ticks.run(new InMemory());

    assertThat(ticks.early()).isEqualTo(5 * Ticks.PER_MILLI);
  }

  @Test
  void latenessCountsFromTheScheduleAndNotFromThePut() {
    long anHourAgo = System.currentTimeMillis() - Duration.ofHours(1).toMillis();
    Ticks ticks = new Ticks(anHourAgo, Duration.ofMillis(5), Duration.ZERO);

    ticks.run(new InMemory());

    assertThat(ticks.early()).isZero();
    assertThat(ticks.latenessMillis(50, anHourAgo, anHourAgo + 5)).isGreaterThan(3_590_000);
  }

  @Test
  void payloadsDoNotCompress() throws IOException {
    Payloads payloads = new Payloads(1024);
    ByteArrayOutputStream compressed = new ByteArrayOutputStream();
    try (DeflaterOutputStream out = new DeflaterOutputStream(compressed)) {
      for (int sequence = 0; sequence < 1000; sequence++) {
        out.write(payloads.get(sequence));
      }
    }
    assertThat(compressed.size()).isGreaterThan(1_015_000);
  }

  /** A faithful store, except that it hands timers over without waiting until they are due. */
  private static final class InMemory implements Log, Timers {
    final List<Stored> stored = new ArrayList<>();

    @Override
    public void append(byte[] payload) {
      put(0, payload);
    }

    @Override
    public synchronized void put(long dueMillis, byte[] payload) {
      stored.add(new Stored(dueMillis, payload.clone()));
    }

    @Override
    public synchronized void flush() {
      stored.sort(Comparator.comparingLong(Stored::dueMillis));
    }

    @Override
    public void read(Consumer<ByteBuffer> reader) {
      scan((dueMillis, payload) -> reader.accept(payload));
    }

    @Override
    public void scan(Reader reader) {
      stored.forEach(timer -> reader.accept(timer.dueMillis, ByteBuffer.wrap(timer.payload)));
    }

    @Override
    public synchronized void receive(Reader reader) {
      scan(reader);
      stored.clear();
    }

    @Override
    public void send() {}

    @Override
    public void removeReceived() {}

    @Override
    public void delete() {}
  }
}
