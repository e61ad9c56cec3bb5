package io.extentd.daemon.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.codahale.metrics.Reservoir;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;
import org.jspecify.annotations.Nullable;

/**
 * The values of about the last minute, to two digits. Unlike Dropwizard's own reservoirs it misses
 * no outlier and forgets when idle. Recording never waits. Thread-safe.
 */
public final class Distribution implements Reservoir {
  private static final int DIGITS = 2;
  private static final long PERIOD_NANOS = SECONDS.toNanos(30);

  private final Recorder recorder = new Recorder(DIGITS);
  private final LongAdder total = new LongAdder();
  private final LongSupplier clockNanos;
  private @Nullable Histogram drained;
  private Histogram previous = new Histogram(DIGITS);
  private Histogram current = new Histogram(DIGITS);
  private Histogram untaken = new Histogram(DIGITS);
  private long periodStartNanos;

  public Distribution() {
    this(System::nanoTime);
  }

  Distribution(LongSupplier clockNanos) {
    this.clockNanos = clockNanos;
    periodStartNanos = clockNanos.getAsLong();
  }

  @Override
  public void update(long value) {
    recorder.recordValue(value);
    total.add(value);
  }

  @Override
  public int size() {
    return getSnapshot().size();
  }

  /** Returns the last minute's values, and all that came since the last look. */
  @Override
  public synchronized View getSnapshot() {
    drain();
    Histogram both = current.copy();
    both.add(previous);
    return new View(both, total.sum());
  }

  /** Returns the values since the last call. */
  synchronized View take() {
    drain();
    View taken = new View(untaken, total.sum());
    untaken = new Histogram(DIGITS);
    return taken;
  }

  private void drain() {
    long now = clockNanos.getAsLong();
    if (now - periodStartNanos >= PERIOD_NANOS) {
      previous = now - periodStartNanos < 2 * PERIOD_NANOS ? current : new Histogram(DIGITS);
      current = new Histogram(DIGITS);
      periodStartNanos = now;
    }
    drained = recorder.getIntervalHistogram(drained);
    current.add(drained);
    untaken.add(drained);
  }

  /** Some values, as Dropwizard wants them. Quantiles of none are not a number. */
  public static final class View extends com.codahale.metrics.Snapshot {
    private final Histogram values;
    private final long total;

    private View(Histogram values, long total) {
      this.values = values;
      this.total = total;
    }

    /** Returns the sum of all values since the start, and not only of these. */
    long total() {
      return total;
    }

    @Override
    public double getValue(double quantile) {
      return size() == 0 ? Double.NaN : values.getValueAtPercentile(100 * quantile);
    }

    /** Returns each distinct value once. */
    @Override
    public long[] getValues() {
      LongStream.Builder distinct = LongStream.builder();
      values.recordedValues().forEach(value -> distinct.add(value.getValueIteratedTo()));
      return distinct.build().toArray();
    }

    @Override
    public int size() {
      return (int) Math.min(Integer.MAX_VALUE, values.getTotalCount());
    }

    @Override
    public long getMax() {
      return values.getMaxValue();
    }

    @Override
    public double getMean() {
      return values.getMean();
    }

    @Override
    public long getMin() {
      return values.getMinValue();
    }

    @Override
    public double getStdDev() {
      return values.getStdDeviation();
    }

    @Override
    public void dump(OutputStream out) {
      values.outputPercentileDistribution(new PrintStream(out, true, UTF_8), 1.0);
    }
  }
}
