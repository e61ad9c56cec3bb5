package io.extentd.extent.repair;

import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.chunky.Gap;
import io.extentd.extent.chunky.UnloggedBatches;
import io.extentd.extent.rockstor.LostEntries;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes the commands after a hole in the journal fit a state that lacks those in it.
 *
 * <pre>
 * found after the hole                 so the hole had     and
 * a command for an unknown extent      its creation        it is kept as lost+found-SERIAL
 * chunks or entries of an unknown one  the same            the same
 * the creation of a name that exists   its deletion        the old extent is deleted
 * an append or a purge past the end    appends             their batches are sought in the chunks
 * no append to a chunky extent         maybe appends       the same; then addresses are skipped
 * </pre>
 *
 * <p>Rockstor's commands stand by themselves, but leave marks that must be counted anew. Not
 * thread-safe.
 */
final class HoleBridge {
  /** An empty message takes this much of the journal, which bounds how many a hole had. */
  private static final int LEAST_MESSAGE_BYTES = BatchKind.CONSECUTIVE.messageBytes(0);

  private static final int LEAST_CREATE_BYTES = 20;

  private final StateMachine machine;
  private final Path firstFile;
  private final Consumer<Finding> findings;
  private final UnloggedBatches unlogged;

  /** The extents that have files or entries, and that the catalog had not reached at the hole. */
  private final Map<Long, KeyPattern> unclaimed = new TreeMap<>();

  /** For each chunky extent: its end at the first hole. */
  private final Map<Long, Long> endsBefore = new HashMap<>();

  /** For each chunky extent: how many lost bytes came before its last append. */
  private final Map<Long, Long> lostBytesPassed = new HashMap<>();

  private final Set<Long> nameless = new HashSet<>();
  private long lostBytes;

  HoleBridge(StateMachine machine, Path firstFile, Consumer<Finding> findings) throws IOException {
    this.machine = machine;
    this.firstFile = firstFile;
    this.findings = findings;
    unlogged = new UnloggedBatches(machine.chunky());
    long nextSerial = machine.catalog().nextSerial();
    unclaimed.putAll(LostEntries.extentsFrom(machine.rockstor().index(), nextSerial));
    unlogged.serials().stream()
        .filter(serial -> serial >= nextSerial)
        .forEach(serial -> unclaimed.put(serial, KeyPattern.INCREASING));
    machine
        .catalog()
        .after(null)
        .forEach(extent -> endsBefore.put(extent.serial(), extent.contents().endAddress()));
  }

  UnloggedBatches unlogged() {
    return unlogged;
  }

  void hole(long bytes) {
    lostBytes += bytes;
  }

  /** Makes the state ready for a command, and returns whether it is to be applied. */
  boolean prepare(Command command) throws IOException {
    if (command instanceof Command.Create c) {
      StoredExtent namesake = machine.catalog().find(c.id());
      if (namesake != null) {
        machine.apply(new Command.Delete(namesake.serial()));
      }
      unclaimed.remove(c.serial());
      lostBytesPassed.put(c.serial(), lostBytes);
    }
    if (!(command instanceof Command.OnExtent c)) {
      return true;
    }
    StoredExtent extent = extentOf(c);
    if (extent != null && extent.contents() instanceof ChunkyContents contents) {
      if (c instanceof Command.Append append) {
        machine.repair(extent, leadUpTo(extent, contents, append));
      } else if (c instanceof Command.Purge purge && purge.floor() > contents.endAddress()) {
        machine.repair(extent, unlogged.reach(contents, purge.floor()));
      }
    }
    return extent != null;
  }

  private ChunkyContents leadUpTo(
      StoredExtent extent, ChunkyContents contents, Command.Append append) throws IOException {
    Long passed = lostBytesPassed.put(extent.serial(), lostBytes);
    return passed != null && passed == lostBytes
        ? contents
        : unlogged.leadUpTo(contents, append.header());
  }

  private @Nullable StoredExtent extentOf(Command.OnExtent command) {
    long serial = command.serial();
    if (machine.catalog().findSerial(serial) == null) {
      KeyPattern pattern = unclaimed.remove(serial);
      if (command instanceof Command.Append) {
        pattern = KeyPattern.INCREASING;
      } else if (pattern == null && command instanceof Command.Insert c) {
        pattern =
            BatchFormat.kind(c.batch(), 0) == BatchKind.TIMED
                ? KeyPattern.TIMER
                : KeyPattern.RANDOM;
      }
      if (pattern != null) {
        create(serial, pattern);
      }
    }
    return machine.catalog().findSerial(serial);
  }

  private void create(long serial, KeyPattern pattern) {
    String name = "lost+found-" + serial;
    while (machine.catalog().find(ExtentId.named(name)) != null) {
      name += "+";
    }
    ExtentId id = ExtentId.named(name);
    Engine engine = pattern == KeyPattern.INCREASING ? Engine.CHUNKY : Engine.ROCKSTOR;
    machine.apply(new Command.Create(serial, id, pattern, engine, 0));
    nameless.add(serial);
  }

  /** Deals with what no later command has shown. */
  void finish() throws IOException {
    unclaimed.forEach(this::create);
    for (StoredExtent extent : machine.catalog().after(null)) {
      if (nameless.contains(extent.serial())) {
        findings.accept(new Finding.Nameless(extent.id()));
      }
      if (extent.contents() instanceof ChunkyContents contents) {
        machine.repair(extent, finish(extent, contents));
      }
    }
    machine.allowForLoss(lostBytes / LEAST_CREATE_BYTES);
  }

  private ChunkyContents finish(StoredExtent extent, ChunkyContents logged) throws IOException {
    long unseenBytes = lostBytes - lostBytesPassed.getOrDefault(extent.serial(), 0L);
    ChunkyContents contents = unseenBytes > 0 ? unlogged.takeAll(logged) : logged;
    for (Gap gap : UnloggedBatches.gaps(contents, endsBefore.getOrDefault(extent.serial(), 0L))) {
      findings.accept(Finding.Loss.of(firstFile, extent.id(), gap));
    }
    if (unseenBytes == 0 || extent.isSealed()) {
      return contents;
    }
    ChunkyContents skipped = UnloggedBatches.skip(contents, unseenBytes / LEAST_MESSAGE_BYTES);
    findings.accept(
        new Finding.Skipped(extent.id(), contents.endAddress(), skipped.endAddress() - 1));
    return skipped;
  }
}
