package io.extentd.extent;

import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;

/** Each pairing of key pattern and engine. */
public enum Kind {
  CHUNKY(KeyPattern.INCREASING, Engine.CHUNKY),
  INCREASING(KeyPattern.INCREASING, Engine.ROCKSTOR),
  RANDOM(KeyPattern.RANDOM, Engine.ROCKSTOR),
  TIMER(KeyPattern.TIMER, Engine.ROCKSTOR);

  public final KeyPattern pattern;
  public final Engine engine;

  Kind(KeyPattern pattern, Engine engine) {
    this.pattern = pattern;
    this.engine = engine;
  }

  public ExtentId id() {
    return ExtentId.named(name());
  }

  public OpenOptions options() {
    return OpenOptions.of(pattern).withEngine(engine);
  }
}
