package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.codahale.metrics.Gauge;
import com.codahale.metrics.Meter;
import com.codahale.metrics.MetricRegistry;
import com.codahale.metrics.Timer;
import io.extentd.ErrorCode;
import io.extentd.daemon.metrics.RecentTimer;
import io.extentd.protocol.FrameType;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The server's metrics: a fixed set, recorded for each frame and not each message. Thread-safe. */
final class ServerMetrics {
  final Meter putMessages;
  final Meter putBytes;
  final Meter readMessages;
  final Meter readBytes;
  final Meter watchedPositions;
  final Meter evictions;

  private final MetricRegistry registry;
  private final Map<FrameType, Timer> requests = new EnumMap<>(FrameType.class);
  private final Map<ErrorCode, Meter> errors = new EnumMap<>(ErrorCode.class);

  ServerMetrics(MetricRegistry registry) {
    this.registry = registry;
    putMessages = registry.meter("server.put.messages");
    putBytes = registry.meter("server.put.bytes");
    readMessages = registry.meter("server.read.messages");
    readBytes = registry.meter("server.read.bytes");
    watchedPositions = registry.meter("server.watch.positions");
    evictions = registry.meter("server.evictions");
    for (FrameType type : FrameType.values()) {
      if (type.isAnswered()) {
        requests.put(type, timer(registry, "server.requests." + lowerCase(type)));
      }
    }
    for (ErrorCode code : ErrorCode.values()) {
      errors.put(code, registry.meter("server.errors." + lowerCase(code)));
    }
  }

  static Timer timer(MetricRegistry registry, String name) {
    return registry.timer(name, RecentTimer::new);
  }

  /** Registers a gauge, in place of that of an earlier server on the same registry. */
  void gauge(String name, LongSupplier value) {
    registry.remove(name);
    registry.register(name, (Gauge<Long>) value::getAsLong);
  }

  void answered(@Nullable FrameType type, long nanos) {
    Timer timer = requests.get(type);
    if (timer != null) {
      timer.update(nanos, NANOSECONDS);
    }
  }

  void error(ErrorCode code) {
    Objects.requireNonNull(errors.get(code)).mark();
  }

  private static String lowerCase(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
