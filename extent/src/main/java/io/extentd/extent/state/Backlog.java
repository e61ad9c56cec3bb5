package io.extentd.extent.state;

import io.extentd.AssignedKeys;
import io.extentd.ConsumerInfo;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.Count;
import io.extentd.extent.engine.Spread;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.rockstor.RockstorContents;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What is waiting in an extent at one time: for its consumers, or to fall due. It reads the disk.
 */
public final class Backlog {
  private final StoredExtent extent;
  private final long nowMillis;

  public Backlog(StoredExtent extent, long nowMillis) {
    this.extent = extent;
    this.nowMillis = nowMillis;
  }

  /** Returns the named consumers, by name. */
  public List<ConsumerInfo> consumers() {
    SortedMap<String, Long> positions = new TreeMap<>(extent.consumers());
    if (positions.isEmpty()) {
      return List.of();
    }
    return extent.read(
        contents -> {
          long end = deliverableEnd(contents);
          Spread spread =
              contents.spread(Stream.concat(positions.values().stream(), Stream.of(end)).toList());
          List<ConsumerInfo> infos = new ArrayList<>();
          positions.forEach(
              (name, next) -> {
                Count lag = spread.between(next, end);
                Duration time = lag.messages() == 0 ? Duration.ZERO : age(contents, next);
                infos.add(new ConsumerInfo(name, next, lag.messages(), lag.exact(), time));
              });
          return infos;
        });
  }

  /**
   * Timers that are due, and that no stream has been given.
   *
   * @param age how long ago the first of them fell due
   */
  public record Overdue(Count count, Duration age) {}

  /** Returns the overdue timers of a timer extent. */
  public Overdue overdue() {
    return extent.read(
        contents -> {
          long from = ((RockstorContents) contents).releasedEnd();
          long end = deliverableEnd(contents);
          Count count = contents.spread(List.of(from, end)).between(from, end);
          return new Overdue(count, count.messages() == 0 ? Duration.ZERO : age(contents, from));
        });
  }

  /**
   * Counts a timer extent's timers that are not due yet.
   *
   * @param horizons rising times from now
   * @return those due by each horizon and after the one before, and then those after the last
   */
  public List<Count> dueWithin(List<Duration> horizons) {
    return extent.read(
        contents -> {
          long due = deliverableEnd(contents);
          List<Long> bounds = new ArrayList<>(List.of(due));
          for (Duration horizon : horizons) {
            bounds.add(Unsigned.max(due, AssignedKeys.lastAt(nowMillis + horizon.toMillis()) + 1));
          }
          bounds.add(Position.EOX);
          Spread spread = contents.spread(bounds);
          return IntStream.range(1, bounds.size())
              .mapToObj(i -> spread.between(bounds.get(i - 1), bounds.get(i)))
              .toList();
        });
  }

  /** Returns when the next timer falls due, if the extent has one that is not due yet. */
  public OptionalLong nextDueMillis() {
    return extent.read(contents -> contents.millisFrom(deliverableEnd(contents)));
  }

  // What is released stays due, even if the clock has stepped back since.
  private long deliverableEnd(Contents contents) {
    return extent.pattern() == KeyPattern.TIMER
        ? Unsigned.max(
            AssignedKeys.lastAt(nowMillis) + 1, ((RockstorContents) contents).releasedEnd())
        : Position.EOX;
  }

  private Duration age(Contents contents, long address) {
    long millis = contents.millisFrom(address).orElse(nowMillis);
    return Duration.ofMillis(Math.max(0, nowMillis - millis));
  }
}
