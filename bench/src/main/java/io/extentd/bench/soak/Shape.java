package io.extentd.bench.soak;

import static io.extentd.Engine.CHUNKY;
import static io.extentd.Engine.ROCKSTOR;

import io.extentd.Engine;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Retention;
import java.time.Duration;

/** The kinds of load. Each step puts one to three batches of up to so many messages and bytes. */
enum Shape {
  SMALL(KeyPattern.INCREASING, CHUNKY, 60, 200, true, Removal.PURGE),
  AGED(KeyPattern.INCREASING, CHUNKY, 4, 2000, true, Removal.AGE),
  BULK(KeyPattern.INCREASING, CHUNKY, 16, 16 << 10, true, Removal.CONSUMED),
  // Without a subscriber, large batches pass by the page cache.
  UNWATCHED_BULK(KeyPattern.INCREASING, CHUNKY, 8, 64 << 10, false, Removal.SIZE),
  ROCKSTOR_LOG(KeyPattern.INCREASING, ROCKSTOR, 40, 1000, true, Removal.CONSUMED),
  RANDOM(KeyPattern.RANDOM, ROCKSTOR, 20, 4000, false, Removal.PURGE),
  PURGED_TIMERS(KeyPattern.TIMER, ROCKSTOR, 40, 200, true, Removal.PURGE),
  CONSUMED_TIMERS(KeyPattern.TIMER, ROCKSTOR, 10, 200, true, Removal.CONSUMED);

  /** How old messages go. Age and size leave ample time for the audit. */
  enum Removal {
    PURGE(Retention.KEEP_ALL),
    CONSUMED(Retention.KEEP_ALL.withUntilConsumed(true)),
    AGE(Retention.KEEP_ALL.withMaxAge(Duration.ofMinutes(1))),
    SIZE(Retention.KEEP_ALL.withMaxBytes(128 << 20));

    @SuppressWarnings("ImmutableEnumChecker") // It is a record of values.
    final Retention retention;

    Removal(Retention retention) {
      this.retention = retention;
    }
  }

  final KeyPattern pattern;
  final Engine engine;
  final int maxMessages;
  final int maxBytes;
  final boolean streamed;
  final Removal removal;

  Shape(
      KeyPattern pattern,
      Engine engine,
      int maxMessages,
      int maxBytes,
      boolean streamed,
      Removal removal) {
    this.pattern = pattern;
    this.engine = engine;
    this.maxMessages = maxMessages;
    this.maxBytes = maxBytes;
    this.streamed = streamed;
    this.removal = removal;
  }

  OpenOptions options() {
    return OpenOptions.of(pattern).withEngine(engine);
  }
}
