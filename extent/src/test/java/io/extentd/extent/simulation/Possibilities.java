package io.extentd.extent.simulation;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.extent.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Every state that an extent may be in, given the answers and the reads so far. A request that
 * failed with {@code IO_ERROR} may have been carried out or not, so it doubles them; an answer or a
 * read rules some out. The run fails when none is left. Not thread-safe.
 */
final class Possibilities {
  /**
   * One way that things may have gone.
   *
   * @param states from the last that is known to be durable; a power cut may leave any of them
   * @param acknowledged the index of the last that was acknowledged, which a kill must leave
   */
  private record Course(List<Model> states, int acknowledged) {
    static Course at(Model state) {
      return new Course(List.of(state), 0);
    }

    Model last() {
      return states.get(states.size() - 1);
    }

    Course then(Model state, boolean isAcknowledged) {
      List<Model> longer = new ArrayList<>(states);
      longer.add(state);
      return new Course(longer, isAcknowledged ? states.size() : acknowledged);
    }

    /** Drops the states before the first that passes a test; there is no course if none does. */
    Stream<Course> fromFirst(Predicate<Model> test) {
      return IntStream.range(0, states.size())
          .filter(i -> test.test(states.get(i)))
          .limit(1)
          .mapToObj(this::from);
    }

    Course from(int index) {
      return new Course(states.subList(index, states.size()), Math.max(0, acknowledged - index));
    }
  }

  private final String name;
  private List<Course> courses;

  Possibilities(String name, Kind kind) {
    this.name = name;
    courses = List.of(Course.at(new Model(kind)));
  }

  /** Returns one of the states, to draw requests for. */
  Model any() {
    return courses.get(0).last();
  }

  /** Takes a result, or a refusal that is not the disk's fault. */
  void answered(Change change, long nowMillis, Object answer) {
    narrow(
        course -> after(course, change, nowMillis, answer),
        () ->
            "%s was answered with %s, not %s"
                .formatted(change.name(), answer, change.applyTo(any(), nowMillis).answer()));
  }

  private static Stream<Course> after(Course course, Change change, long nowMillis, Object answer) {
    Change.Outcome outcome = change.applyTo(course.last(), nowMillis);
    if (!outcome.answer().equals(answer)) {
      return Stream.empty();
    }
    if (answer instanceof ErrorCode) {
      return Stream.of(course);
    }
    if (change.ack() == Ack.BUFFERED) {
      return Stream.of(course.then(outcome.after(), true));
    }
    if (!outcome.after().isSameAs(course.last())) {
      return Stream.of(Course.at(outcome.after()));
    }
    // It was a repeat, and vouches for its original but not for buffered puts since then.
    return course.fromFirst(
        state -> {
          Change.Outcome again = change.applyTo(state, nowMillis);
          return again.answer().equals(answer) && again.after().isSameAs(state);
        });
  }

  void inDoubt(Change change, long nowMillis) {
    List<Course> both = new ArrayList<>(courses);
    for (Course course : courses) {
      Model after = change.applyTo(course.last(), nowMillis).after();
      if (!after.isSameAs(course.last())) {
        both.add(course.then(after, false));
      }
    }
    courses = both;
  }

  /** Notes that all that was acknowledged is durable. */
  void synced() {
    courses = courses.stream().map(course -> course.from(course.acknowledged)).toList();
  }

  /** Notes that buffered puts may be lost. */
  void loseCache() {
    courses = courses.stream().map(course -> new Course(course.states, 0)).toList();
  }

  /** Takes a read of a store that has stopped: it may recover more than that, but not less. */
  void sawAtLeast(View view) {
    narrow(course -> course.fromFirst(state -> state.view().equals(view)), () -> describe(view));
  }

  /** Takes a read that is final, after a recovery or a sync. */
  void saw(View view) {
    narrow(
        course ->
            course.from(course.acknowledged).states.stream()
                .filter(state -> state.view().equals(view))
                .map(Course::at),
        () -> describe(view));
    List<Course> distinct = new ArrayList<>();
    for (Course course : courses) {
      if (distinct.stream().noneMatch(other -> other.last().isSameAs(course.last()))) {
        distinct.add(course);
      }
    }
    courses = distinct;
  }

  private String describe(View view) {
    return "it holds %s where the model has %s"
        .formatted(view.beside(any().view()), any().view().beside(view));
  }

  private void narrow(Function<Course, Stream<Course>> step, Supplier<String> complaint) {
    List<Course> left = courses.stream().flatMap(step).toList();
    if (left.isEmpty()) {
      throw new AssertionError(name + ": " + complaint.get());
    }
    courses = left;
  }
}
