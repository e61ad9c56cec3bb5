package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.Harm;
import io.extentd.extent.Kind;
import io.extentd.extent.Seams;
import io.extentd.extent.Specimen;
import io.extentd.extent.StoreManager;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;

/** A stopped store with one file harmed, and the ways to look at what becomes of it. */
final class DamagedStore {
  private static final List<Specimen> SPECIMENS = List.of(specimen(false), specimen(true));
  private static final List<String> SUFFIXES =
      List.of(".chunk", ".chunk", ".bubt", ".journal", ".journal", "manifest", "checkpoint", "");
  private static final int SEGMENT_HEADER_BYTES = 40;

  final Path file;
  private final String description;
  private final SimulatedDisk disk;
  private final ByteBuffer harmedBytes;

  private DamagedStore(SimulatedDisk disk, Path file, Object harm) throws IOException {
    this.disk = disk;
    this.file = file;
    harmedBytes = disk.exists(file) ? disk.readAll(file) : null;
    boolean stopped = disk.exists(Specimen.ROOT.resolve("stopped"));
    description = "%s: %s of a %s store".formatted(harm, file, stopped ? "stopped" : "killed");
  }

  private static DamagedStore harm(
      SimulatedDisk disk, String suffix, Supplier<Harm> harms, Random random) throws IOException {
    List<Path> files = files(disk, suffix);
    Path file = files.get((int) (random.nextDouble() * files.size()));
    Harm harm = harms.get();
    harm.to(disk, file, new Random(random.nextLong()));
    return new DamagedStore(disk, file, harm);
  }

  private static List<Path> files(SimulatedDisk disk, String suffix) {
    return disk.filesUnder(Specimen.ROOT).stream()
        .filter(f -> f.toString().endsWith(suffix))
        .toList();
  }

  static DamagedStore draw(Random random) throws IOException {
    boolean killed = random.nextBoolean();
    String suffix = SUFFIXES.get(random.nextInt(SUFFIXES.size()));
    return harm(
        intact(killed), suffix, () -> Harm.values()[random.nextInt(Harm.values().length)], random);
  }

  /** Harms one of the files whose path has this ending, in a store that stopped cleanly. */
  static DamagedStore stopped(String suffix, Harm harm, Random random) throws IOException {
    return harm(intact(false), suffix, () -> harm, random);
  }

  /** As {@link #stopped}, in a store whose last chunks are in the page cache alone. */
  static DamagedStore killedAmidSmallPuts(String suffix, Harm harm, Random random)
      throws IOException {
    SimulatedDisk running = intact(false);
    SimulatedDisk left;
    try (StoreManager store = start(running)) {
      ExtentStore extent = store.open(Kind.CHUNKY.id(), OpenOptions.existing());
      for (int puts = random.nextInt(10, 25); puts > 0; puts--) {
        extent.put(new byte[100]);
      }
      left = running.kill();
    }
    return harm(left, suffix, () -> harm, random);
  }

  /** Leaves only the header of the journal's last segment, which is not yet in use. */
  static DamagedStore withNextSegmentCutShort() throws IOException {
    SimulatedDisk disk = intact(true);
    List<Path> segments = files(disk, ".journal");
    Path next = segments.get(segments.size() - 1);
    disk.replace(next, disk.readAll(next).limit(SEGMENT_HEADER_BYTES));
    return new DamagedStore(disk, next, Harm.CUT_SHORT);
  }

  private static SimulatedDisk intact(boolean killed) throws IOException {
    SimulatedDisk disk = SPECIMENS.get(killed ? 1 : 0).copyDisk();
    if (!killed) {
      // The stop was long ago. If its mark were lost as well, a damaged journal would need repair.
      disk.syncDirectory(Specimen.ROOT);
    }
    return disk;
  }

  private static Specimen specimen(boolean killed) {
    try {
      return new Specimen(killed);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  SimulatedDisk copyDisk() {
    return disk.kill();
  }

  /** Returns whether a disk has the harmed file under the name of one that was set aside. */
  boolean isSetAsideOn(SimulatedDisk later) throws IOException {
    Path aside = Path.of(file + ".damaged");
    return later.exists(aside) && later.readAll(aside).equals(harmedBytes);
  }

  static StoreManager start(SimulatedDisk disk) {
    return Seams.open(
        StoreManager.builder(Specimen.ROOT).settings(Specimen.SETTINGS).clock(new SimulatedClock()),
        disk);
  }

  static StoreRepair tool(SimulatedDisk disk) {
    return new StoreRepair(disk, Specimen.ROOT, Specimen.SETTINGS);
  }

  /** Returns what a verification finds, but for the caches that any power cut may tear. */
  static List<Finding> verify(SimulatedDisk disk) {
    List<Finding> findings = new ArrayList<>();
    tool(disk).verify(findings::add);
    findings.removeIf(f -> f instanceof Finding.Damage d && Specimen.isNeverSynced(d.file()));
    return findings;
  }

  /** Starts the store and reads it all. No extent may count messages that it does not show. */
  static Map<Kind, List<Message>> read(SimulatedDisk disk) {
    Map<Kind, List<Message>> contents = new EnumMap<>(Kind.class);
    try (StoreManager store = start(disk)) {
      for (Kind kind : Kind.values()) {
        ExtentStore extent = store.open(kind.id(), OpenOptions.existing());
        contents.put(kind, View.of(extent).messages());
        assertEquals(extent.info().messages(), contents.get(kind).size(), "the count");
      }
    }
    return contents;
  }

  @Override
  public String toString() {
    return description;
  }
}
