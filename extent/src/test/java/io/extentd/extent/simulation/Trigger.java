package io.extentd.extent.simulation;

import io.extentd.extent.io.SimulatedDisk.Call;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A fault that waits for its call: such as the third sync of a chunk. Counting only calls of one
 * kind to one kind of file reaches the rare ones as often as the common, and hardly depends on how
 * the threads interleave. Thread-safe.
 */
final class Trigger {
  final Fault fault;

  /** For the details of the fault. */
  final Random random;

  private final List<Call> calls;
  private final String target;
  private final boolean waitsForRecovery;
  private final AtomicInteger callsToPass;

  private Trigger(
      Fault fault, List<Call> calls, String target, boolean late, int mostCalls, Random random) {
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
        anyFile ? "" : targets.get(random.nextInt(targets.size())),
        random.nextInt(4) > 0,
        (anyCall ? 3 : 1) * (anyFile ? 3 : 1) << random.nextInt(4),
        random);
  }

  /** Draws a crash at any of about so many calls after the recovery. */
  static Trigger crashWithin(int calls, Random random) {
    return new Trigger(Fault.CRASH, Fault.CRASH.calls, "", true, calls, random);
  }

  /** Draws a crash that most often comes within a few calls, and sometimes after hundreds. */
  static Trigger crashSoon(Random random) {
    return new Trigger(Fault.CRASH, Fault.CRASH.calls, "", false, 4 << random.nextInt(7), random);
  }

  /** Most is in doubt just before a sync, so those are drawn more often. */
  private static Call drawCall(Fault fault, Random random) {
    Call first = fault.calls.get(random.nextInt(fault.calls.size()));
    boolean isSync = first == Call.SYNC || first == Call.SYNC_DIRECTORY;
    return isSync ? first : fault.calls.get(random.nextInt(fault.calls.size()));
  }

  boolean strikes(Call call, Path path, boolean recovered) {
    return calls.contains(call) && isDue(path, recovered);
  }

  boolean strikesRead(Path path, boolean recovered) {
    return fault == Fault.READ_ERROR && isDue(path, recovered);
  }

  private boolean isDue(Path path, boolean recovered) {
    return (recovered || !waitsForRecovery)
        && path.toString().contains(target)
        && callsToPass.getAndDecrement() == 0;
  }
}
