package io.extentd.extent.simulation;

import io.extentd.extent.io.SimulatedDisk.Call;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/**
 * A fault that waits for its call: such as the third sync of a chunk. Counting only calls of one
 * kind to one kind of file reaches the rare ones as often as the common, and hardly depends on how
 * the threads interleave. Thread-safe.
 */
final class Trigger {
  final Fault fault;

  /** For the details of the fault. */
  final Random random;

  private record Cue(Call call, String suffix) {}

  private final Queue<Cue> cues = new ConcurrentLinkedQueue<>();
  private final List<Call> calls;
  private final Predicate<String> target;
  private final boolean waitsForRecovery;
  private final AtomicInteger callsToPass;

  private Trigger(
      Fault fault,
      List<Call> calls,
      Predicate<String> target,
      boolean late,
      int mostCalls,
      Random random) {
    this.fault = fault;
    this.calls = calls;
    this.target = target;
    this.random = random;
    waitsForRecovery = late;
    callsToPass = new AtomicInteger(random.nextInt(mostCalls + 1));
  }

  /** Draws one that counts some kind of call, or some kind of file, or both. */
  static Trigger aimed(Fault fault, List<String> targets, Random random) {
    boolean anyCall = fault.calls.isEmpty() || random.nextInt(3) == 0;
    boolean anyFile = random.nextInt(4) == 0;
    return new Trigger(
        fault,
        anyCall ? fault.calls : List.of(drawCall(fault, random)),
        containing(anyFile ? "" : targets.get(random.nextInt(targets.size()))),
        random.nextInt(4) > 0,
        (anyCall ? 3 : 1) * (anyFile ? 3 : 1) << random.nextInt(4),
        random);
  }

  /** Draws a crash at any of about so many calls after the recovery. */
  static Trigger crashWithin(int calls, Random random) {
    return new Trigger(Fault.CRASH, Fault.CRASH.calls, path -> true, true, calls, random);
  }

  /** Draws a crash that most often comes within a few calls, and sometimes after hundreds. */
  static Trigger crashSoon(Random random) {
    return new Trigger(
        Fault.CRASH, Fault.CRASH.calls, path -> true, false, 4 << random.nextInt(7), random);
  }

  /** Returns one for the first such call to a path with this ending. */
  static Trigger at(Fault fault, Call call, String suffix, Random random) {
    return new Trigger(
        fault,
        List.of(call),
        path -> path.endsWith(suffix),
        false,
        0,
        new Random(random.nextLong()));
  }

  /** Makes it wait for one more call first, which follows those that it waits for already. */
  Trigger after(Call call, String suffix) {
    cues.add(new Cue(call, suffix));
    return this;
  }

  boolean hasStruck() {
    return callsToPass.get() < 0;
  }

  private static Predicate<String> containing(String part) {
    return path -> path.contains(part);
  }

  /** Most is in doubt just before a sync, so those are drawn more often. */
  private static Call drawCall(Fault fault, Random random) {
    Call first = fault.calls.get(random.nextInt(fault.calls.size()));
    boolean isSync = first == Call.SYNC || first == Call.SYNC_DIRECTORY;
    return isSync ? first : fault.calls.get(random.nextInt(fault.calls.size()));
  }

  boolean strikes(Call call, Path path, boolean recovered) {
    Cue cue = cues.peek();
    if (cue != null) {
      if (cue.call == call && path.toString().endsWith(cue.suffix)) {
        cues.remove(cue);
      }
      return false;
    }
    return calls.contains(call) && isDue(path, recovered);
  }

  boolean strikesRead(Path path, boolean recovered) {
    return fault == Fault.READ_ERROR && isDue(path, recovered);
  }

  private boolean isDue(Path path, boolean recovered) {
    return (recovered || !waitsForRecovery)
        && target.test(path.toString())
        && callsToPass.getAndDecrement() == 0;
  }
}
