package io.extentd.extent.simulation;

import io.extentd.extent.io.SimulatedDisk.Call;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/** What can go wrong at an I/O call. */
enum Fault {
  /** The process dies, with or without the machine. */
  CRASH(0, Call.values()),
  /** The call fails and does nothing. */
  IO_ERROR(2, Call.CREATE, Call.WRITE, Call.TRUNCATE, Call.RENAME, Call.DELETE),
  /** A write fails part of the way. */
  SHORT_WRITE(2, Call.WRITE),
  /** A write fails once all its bytes are in, as when its thread is interrupted. Plots use it. */
  LATE_ERROR(0, Call.WRITE),
  /** A sync fails. As on Linux, what it did not store looks clean, and a second try succeeds. */
  FAILED_SYNC(4, Call.SYNC, Call.SYNC, Call.SYNC_DIRECTORY),
  /** A read fails. */
  READ_ERROR(1),
  /** One call finds no room, even to overwrite, as on a file system that copies on write. */
  NO_ROOM(1, Call.CREATE, Call.WRITE, Call.RENAME),
  /** The disk is full from this call on, for a few steps. */
  FULL_DISK(2, Call.CREATE, Call.WRITE),
  /** The call is slow, so that the other threads get ahead. */
  STALL(5, Call.values());

  private static final List<Fault> BY_WEIGHT =
      Arrays.stream(values()).flatMap(f -> Collections.nCopies(f.weight, f).stream()).toList();

  /** The changing calls that it can strike. */
  final List<Call> calls;

  private final int weight;

  Fault(int weight, Call... calls) {
    this.weight = weight;
    this.calls = List.of(calls);
  }

  /** Draws a fault that the process survives. */
  static Fault draw(Random random) {
    return BY_WEIGHT.get(random.nextInt(BY_WEIGHT.size()));
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
