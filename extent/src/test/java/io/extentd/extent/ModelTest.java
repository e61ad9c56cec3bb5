package io.extentd.extent;

import static io.extentd.extent.RandomOperations.outcome;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.RandomOperations.Change;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded random operations on every kind of extent in one store. -Dseeds=N runs more. */
class ModelTest {
  private static final int STEPS = 600;

  private final Machine machine = new Machine();
  private final Map<Kind, Model> models = new EnumMap<>(Kind.class);
  private final Map<Kind, ExtentStore> extents = new EnumMap<>(Kind.class);
  private Random random;
  private RandomOperations operations;

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("seeds", 10));
  }

  @AfterEach
  void stop() {
    machine.close();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreesWithASortedMapAcrossReopenings(long seed) {
    start(seed);
    for (int step = 0; step < STEPS; step++) {
      Kind kind = nextKind();
      change(kind, operations.change(models.get(kind)));
      operations.checkReads(extents.get(kind), models.get(kind));
      if (random.nextInt(60) == 0) {
        machine.close();
        openAll();
        checkAll();
      }
    }
    checkAll();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void powerCutsLoseNothingAcknowledgedAndBringBackNothingRemoved(long seed) {
    start(~seed);
    int cuts = 0;
    machine.disk.cutPowerAfter(random.nextInt(100));
    for (int step = 0; step < STEPS; step++) {
      Kind kind = nextKind();
      Change change = operations.change(models.get(kind));
      Model after = models.get(kind).copy();
      Object expected = outcome(() -> change.model().apply(after));
      Object found = outcome(() -> change.real().apply(extents.get(kind)));
      if (found == ErrorCode.IO_ERROR && !machine.disk.hasPower()) {
        cuts++;
        crashAndRecover();
        if (!(expected instanceof ErrorCode) && !holds(kind, models.get(kind))) {
          models.put(kind, after); // It was not acknowledged, but all of it was stored.
        } else {
          change(kind, change);
        }
        checkAll();
        machine.disk.cutPowerAfter(random.nextInt(100));
      } else {
        accept(kind, change, found, expected, after);
      }
    }
    assertThat(cuts).isGreaterThan(5);
  }

  /** Crashes, and goes on crashing during recovery until one gets through. */
  private void crashAndRecover() {
    while (true) {
      if (random.nextInt(4) == 0) {
        machine.kill();
      } else {
        machine.cutPower(random);
      }
      if (random.nextInt(3) > 0) {
        openAll();
        return;
      }
      machine.disk.cutPowerAfter(random.nextInt(15));
      try {
        machine.store();
      } catch (ExtentException e) {
        assertThat(e.code()).as(e.getMessage()).isEqualTo(ErrorCode.IO_ERROR);
      }
    }
  }

  private void start(long seed) {
    random = new Random(seed);
    operations = new RandomOperations(random, machine.clock);
    for (Kind kind : Kind.values()) {
      models.put(kind, new Model(kind));
    }
    openAll();
  }

  private Kind nextKind() {
    machine.clock.step(Duration.ofMillis(random.nextInt(12) - 3));
    return Kind.values()[random.nextInt(Kind.values().length)];
  }

  private void openAll() {
    models.keySet().forEach(kind -> extents.put(kind, machine.open(kind)));
  }

  private void change(Kind kind, Change change) {
    Model after = models.get(kind).copy();
    Object expected = outcome(() -> change.model().apply(after));
    accept(kind, change, outcome(() -> change.real().apply(extents.get(kind))), expected, after);
  }

  private void accept(Kind kind, Change change, Object found, Object expected, Model after) {
    assertThat(found).as("%s on %s", change.name(), kind).isEqualTo(expected);
    if (!(expected instanceof ErrorCode)) {
      models.put(kind, after);
    }
  }

  private boolean holds(Kind kind, Model model) {
    ExtentStore extent = extents.get(kind);
    return Machine.all(extent).equals(model.all()) && extent.info().sealed() == model.sealed;
  }

  private void checkAll() {
    models.forEach(
        (kind, model) -> {
          assertThat(Machine.all(extents.get(kind))).as("%s", kind).isEqualTo(model.all());
          assertThat(extents.get(kind).info().sealed()).isEqualTo(model.sealed);
          operations.checkReads(extents.get(kind), model);
        });
  }
}
