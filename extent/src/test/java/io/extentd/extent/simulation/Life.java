package io.extentd.extent.simulation;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.io.SimulatedDisk.Call;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** One run of the process on a disk, and the faults that strike it. Thread-safe. */
final class Life {
  private static final long LONGEST_STALL_MICROS = 3000;
  private static final int CALLS_A_STEP = 4;

  final SimulatedDisk disk;

  /** For the scenario's work, on the caller's thread. */
  final Random random;

  private final History history;
  private final Thread caller = Thread.currentThread();
  private final Random plan;
  private final long aimSeed;
  private final List<Trigger> triggers = new ArrayList<>();
  private final List<Trigger> heldBack = new ArrayList<>();
  private final Phaser steps = new Phaser(1);
  private volatile boolean aiming;
  private volatile boolean recovered;
  private volatile boolean hadFault;
  private volatile boolean lackedRoom;
  private volatile boolean syncFailed;

  Life(SimulatedDisk disk, Random random, History history) {
    this.disk = disk;
    this.random = random;
    this.history = history;
    long planSeed = random.nextLong();
    plan = new Random(planSeed);
    aimSeed = ~planSeed;
    lackedRoom = disk.space(Path.of("/")).totalBytes() != Long.MAX_VALUE;
    hadFault = lackedRoom;
    disk.intercept(this::before);
    disk.interceptReads(this::beforeRead);
  }

  /** Plans crashes, of which the first to strike ends the life, and maybe other faults. */
  void planFaults(List<String> targets, int stepCount) {
    if (plan.nextBoolean()) {
      triggers.add(Trigger.crashWithin(CALLS_A_STEP * stepCount, new Random(plan.nextLong())));
    }
    for (int left = plan.nextInt(4); left > 0; left--) {
      triggers.add(Trigger.aimed(Fault.CRASH, targets, new Random(plan.nextLong())));
    }
    for (int left = plan.nextInt(3) == 0 ? 0 : plan.nextInt(5); left > 0; left--) {
      triggers.add(Trigger.aimed(Fault.draw(plan), targets, new Random(plan.nextLong())));
    }
    // It takes no draw from the plan, so that a run is the same until it is aimed.
    heldBack.add(Trigger.crashSoon(new Random(aimSeed)));
  }

  void plan(Trigger trigger) {
    triggers.add(trigger);
  }

  /** Lets a crash strike within the next calls, if faults are planned. */
  void aim() {
    aiming = true;
  }

  /** Leaves a disk little room, or none. */
  static void fill(SimulatedDisk disk, Random random) {
    int roomBytes = random.nextBoolean() ? 0 : random.nextInt(4000);
    disk.setCapacityBytes(Math.max(1, disk.bytesUnder(Path.of("/")) + roomBytes));
  }

  void recovered() {
    recovered = true;
  }

  /** Between two steps, stalled calls go on, room may come back, and the kernel may write. */
  void stepped() {
    if (plan.nextInt(3) == 0) {
      steps.arrive();
    }
    if (plan.nextInt(4) == 0) {
      disk.setCapacityBytes(Long.MAX_VALUE);
    }
    if (plan.nextInt(10) == 0) {
      disk.writeBack(plan.nextLong());
    }
  }

  void endStalls() {
    steps.forceTermination();
  }

  /** Stops the disk as it is. Whether the page cache survives is decided afterwards. */
  synchronized void crash(String when) {
    hadFault = true;
    if (disk.hasPower()) {
      disk.cutPower();
      history.count("crashes " + when);
    }
  }

  /** Returns whether anything has gone wrong that may make a request fail. */
  boolean hadFault() {
    return hadFault;
  }

  boolean lackedRoom() {
    return lackedRoom;
  }

  boolean syncFailed() {
    return syncFailed;
  }

  static boolean blamesDisk(Object answer) {
    return answer == ErrorCode.IO_ERROR || answer == ErrorCode.DISK_FULL;
  }

  /** Returns a request's result, {@link Model#DONE} if it has none, or the code of its error. */
  Object await(CompletableFuture<?> request) {
    try {
      return Objects.requireNonNullElse(ExtentException.await(request), Model.DONE);
    } catch (ExtentException e) {
      if (blamesDisk(e.code()) || e.code() == ErrorCode.INTERNAL || e.code() == ErrorCode.CORRUPT) {
        excuse(e);
      }
      return e.code();
    }
  }

  /** Fails the run unless a fault explains an error. None explains {@code CORRUPT}. */
  void excuse(ExtentException error) {
    history.note("error", error);
    if (!hadFault || !blamesDisk(error.code())) {
      throw new AssertionError("no fault explains " + error.getMessage(), error);
    }
  }

  private void before(Call call, Path path) throws IOException {
    if (!disk.hasPower()) {
      return;
    }
    history.note(call, path);
    for (Trigger trigger : triggers) {
      if (trigger.strikes(call, path, recovered)) {
        strike(trigger, call, path);
      }
    }
    if (aiming && heldBack.stream().anyMatch(crash -> crash.strikes(call, path, recovered))) {
      crash("soon after a suspect sync");
    }
  }

  private void beforeRead(Path path) throws IOException {
    // The checks must be able to read.
    if (recovered && Thread.currentThread() == caller) {
      return;
    }
    for (Trigger trigger : triggers) {
      if (trigger.strikesRead(path, recovered)) {
        strike(trigger, null, path);
      }
    }
  }

  private void strike(Trigger trigger, Call call, Path path) throws IOException {
    if (trigger.fault == Fault.CRASH) {
      crash(recovered ? "in a call by " + Thread.currentThread().getName() : "during recovery");
      return;
    }
    history.count("faults: " + trigger.fault);
    if (trigger.fault == Fault.STALL) {
      stall();
      return;
    }
    hadFault = true;
    if (trigger.fault == Fault.FULL_DISK || trigger.fault == Fault.NO_ROOM) {
      lackedRoom = true;
    }
    switch (trigger.fault) {
      case FULL_DISK -> fill(disk, trigger.random);
      case NO_ROOM -> throw new DiskFullException(path);
      case SHORT_WRITE -> throw new SimulatedDisk.ShortWrite(trigger.random.nextDouble());
      case LATE_ERROR -> throw new SimulatedDisk.ShortWrite(1);
      case FAILED_SYNC -> failSync(call, path, trigger.random);
      default -> throw new IOException("Input/output error");
    }
  }

  private void failSync(Call call, Path path, Random random) throws SyncFailedException {
    syncFailed = true;
    if (call == Call.SYNC) {
      disk.failSync(path, random);
    }
    if (random.nextBoolean()) {
      stall(); // The pages are lost, and nobody has heard yet.
    }
    throw new SyncFailedException("cannot sync " + path + ": Input/output error");
  }

  /** Waits for a few steps, but not for long, since they may be waiting for this thread. */
  private void stall() {
    try {
      steps.awaitAdvanceInterruptibly(
          steps.getPhase(), LONGEST_STALL_MICROS, TimeUnit.MICROSECONDS);
    } catch (TimeoutException e) {
      history.note("the stall runs out", "");
    } catch (InterruptedException e) {
      throw new AssertionError("the store's threads are never interrupted", e);
    }
  }
}
