package io.extentd.extent.simulation;

import java.util.Locale;
import java.util.Random;

/** What a seed puts to the test. Its last digit decides. */
enum Subject {
  STORE,
  PRODUCER,
  REPAIR,
  INDEX;

  static Subject of(long seed) {
    return switch (Math.floorMod(seed, 10)) {
      case 7 -> PRODUCER;
      case 8 -> REPAIR;
      case 9 -> INDEX;
      default -> STORE;
    };
  }

  Scenario scenario(Random random, History history) {
    return switch (this) {
      case STORE -> new StoreScenario(random, history);
      case PRODUCER -> new ProducerScenario(random, history);
      case REPAIR -> new RepairScenario(random, history);
      case INDEX -> new IndexScenario(random, history);
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
