package io.extentd.extent.simulation;

import io.extentd.Ack;
import io.extentd.ExtentException;
import io.extentd.extent.ExtentStore;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * A request, as something to do to an extent and to its model. The two must give equal answers.
 *
 * @param model takes the model and the time, in Unix milliseconds
 */
record Change(
    String name,
    Ack ack,
    Function<ExtentStore, CompletableFuture<?>> real,
    BiFunction<Model, Long, Object> model) {

  /** An answer, which is a result or an error code, and the model after it. */
  record Outcome(Object answer, Model after) {}

  static Change durable(
      String name,
      Function<ExtentStore, CompletableFuture<?>> real,
      BiFunction<Model, Long, Object> model) {
    return new Change(name, Ack.DURABLE, real, model);
  }

  /** Returns the first word of the name. */
  String verb() {
    return name.split(" ", 2)[0];
  }

  Outcome applyTo(Model before, long nowMillis) {
    Model after = before.copy();
    try {
      return new Outcome(model.apply(after, nowMillis), after);
    } catch (ExtentException e) {
      return new Outcome(e.code(), before);
    }
  }
}
