package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static org.awaitility.Awaitility.await;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.Message;
import io.extentd.Positions;
import io.extentd.extent.index.bogn.BognStatistics;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** A small stopped store with every kind of file, and what was put in it. */
public final class Specimen {
  public static final Path ROOT = Machine.ROOT;
  public static final Settings SETTINGS = Machine.TINY;

  private static final Settings UNTIL_STOPPED =
      Machine.TINY.with("journal.checkpointsize", "1MiB").with("rockstor.compacttick", "1h");

  /** The messages that each extent should have, by address. */
  final Map<Kind, NavigableMap<Long, Message>> messages = new EnumMap<>(Kind.class);

  /** Every message that was ever put, purged and cancelled ones too. */
  final Map<Kind, Map<Long, Message>> everPut = new EnumMap<>(Kind.class);

  /** The messages that only the journal vouches for. */
  final Set<Message> journaled = new HashSet<>();

  private final Machine machine = new Machine();
  private int puts;

  /** Takes whether the store is killed with much in its journal, or stops cleanly. */
  public Specimen(boolean killed) throws IOException {
    machine.settings = UNTIL_STOPPED;
    fill(8);
    machine.close();
    journaled.clear();
    fill(3);
    if (killed) {
      await().pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(1)).until(this::isWritten);
      // Damage that takes the last record and its witness at once passes for a torn tail.
      for (int i = 0; i < 3; i++) {
        machine.open(Kind.CHUNKY).commitAsync("c".repeat(250), i).join();
      }
      machine.kill();
      // The kill may have met the making of a segment, which nothing reads.
      for (Path unfinished : machine.files("journal", Disk.TEMPORARY_SUFFIX)) {
        machine.disk.delete(unfinished);
      }
    } else {
      machine.close();
      journaled.clear();
    }
    for (Path file : files()) {
      if (isNeverSynced(file)) {
        machine.disk.replace(file, machine.disk.readAll(file));
      }
    }
  }

  /** Returns whether a file is one of those that a power cut may tear, and that can be rebuilt. */
  public static boolean isNeverSynced(Path file) {
    return file.toString().matches(".*\\.(index|spare)");
  }

  /** Returns whether the background has written the flush's tables and the full chunks' indexes. */
  private boolean isWritten() {
    long indexes =
        machine.files("chunks", ".index").stream()
            .filter(file -> machine.disk.bytesUnder(file) > 0)
            .count();
    return indexes == machine.files("chunks", ".chunk").size() - 1
        && machine.store().overview().indexes(BognStatistics::flushes).sum() > 0;
  }

  private void fill(int rounds) {
    for (Kind kind : Kind.values()) {
      ExtentStore extent = machine.open(kind);
      NavigableMap<Long, Message> kept =
          messages.computeIfAbsent(kind, k -> new TreeMap<>(Long::compareUnsigned));
      for (int round = 0; round < rounds; round++) {
        // Lone messages go first in their extent, to be purged. The largest batches take the bulk
        // path.
        put(extent, kind, 1 + round * 5 % 7);
      }
      long first = kept.firstKey();
      extent.purge(first);
      kept.remove(first);
      if (kind.engine == Engine.ROCKSTOR) {
        long cancelled = List.copyOf(kept.keySet()).get(kept.size() / 2);
        extent.cancel(cancelled);
        kept.remove(cancelled);
      }
    }
  }

  private void put(ExtentStore extent, Kind kind, int count) {
    Batch batch = new Batch();
    List<byte[]> payloads = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      byte[] payload = bytes("message %d ".formatted(++puts).repeat(9));
      payloads.add(payload);
      switch (kind) {
        case TIMER ->
            batch.add(Due.after(Duration.ofMinutes(count == 1 ? 0 : 1 + puts % 5)), payload);
        case RANDOM -> batch.add(count == 1 ? puts : 1000 + puts * 37L % 1009, payload);
        default -> batch.add(10L * puts, payload);
      }
    }
    Positions positions = extent.put(batch);
    for (int i = 0; i < count; i++) {
      Message message = new Message(positions.address(i), positions.key(i), payloads.get(i));
      messages.get(kind).put(message.address(), message);
      everPut.computeIfAbsent(kind, k -> new HashMap<>()).put(message.address(), message);
      journaled.add(message);
    }
  }

  List<Path> files() {
    return machine.files("", "");
  }

  /** Returns the files, but for the tables of flushes that no commit has included. */
  List<Path> filesInUse() throws IOException {
    List<Path> used = new ArrayList<>();
    for (Path file : files()) {
      Machine without = copy();
      without.disk.delete(file);
      if (!file.toString().endsWith(".bubt") || Examination.verify(without).summary().damaged()) {
        used.add(file);
      }
    }
    return used;
  }

  /** Returns a machine with a copy of the store. */
  Machine copy() {
    return machine.copy();
  }

  /** Returns a copy of the disk. Any thread may call it. */
  public synchronized SimulatedDisk copyDisk() {
    return copy().disk;
  }
}
