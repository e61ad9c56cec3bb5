package io.extentd.extent.repair;

import io.extentd.ExtentId;
import io.extentd.extent.chunky.ChunkRepair;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.index.bogn.IndexRepair;
import io.extentd.extent.index.bubt.TreeSalvage;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.OverlayDisk;
import io.extentd.extent.rockstor.Census;
import io.extentd.extent.rockstor.LostEntries;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;

/**
 * Reads all of a store over an {@link OverlayDisk}, tells what is wrong, and remembers what a
 * repair needs of that. It holds the catalog and the journal, and one batch or table at a time. Not
 * thread-safe.
 */
final class Survey {
  /** The damaged files, and a folder if that is what is wrong. */
  final Set<Path> damaged = new LinkedHashSet<>();

  /** The extents whose count has been reported as wrong. */
  final Set<ExtentId> miscounted = new HashSet<>();

  private final RepairListener listener;
  private boolean entriesLost;
  private StoreRepair.Summary summary = new StoreRepair.Summary(0, 0, false);

  private Survey(RepairListener listener) {
    this.listener = listener;
  }

  static Survey of(DataFolder stopped, ReplicaLog log, StoreConfig config, RepairListener listener)
      throws IOException {
    Survey survey = new Survey(listener);
    survey.run(new DataFolder(new OverlayDisk(stopped.disk()), stopped.root()), log, config);
    return survey;
  }

  StoreRepair.Summary summary() {
    return summary;
  }

  /** Returns whether rockstor extents may have lost messages. */
  boolean entriesLost() {
    return entriesLost;
  }

  private void run(DataFolder folder, ReplicaLog log, StoreConfig config) throws IOException {
    if (folder.disk().exists(folder.repairing())) {
      tell(Finding.Damage.of(folder.unfinishedRepair()));
      entriesLost = true;
    }
    Settings index = Salvaged.indexSettings(config.withoutIndexWrites());
    try (Salvaged store = Salvaged.read(folder, log, config, index, this::tell);
        IndexRepair tables =
            new IndexRepair(folder.disk(), folder.index(), Rockstor.indexSettings(index))) {
      long bytes = store.extents().stream().mapToLong(extent -> extent.contents().bytes()).sum();
      Meter meter = new Meter(listener, tables.bytes() + bytes);
      checkTables(tables, store, meter);
      // After a hole, the catalog's counts are not those of any moment.
      boolean countsHold = store.replay.bridge().isEmpty();
      ChunkRepair chunks = new ChunkRepair(store.machine.chunky());
      for (StoredExtent extent : store.extents()) {
        if (extent.contents() instanceof ChunkyContents contents) {
          checkChunks(chunks, extent.id(), contents, meter);
        } else if (countsHold) {
          checkCount(extent.id(), (RockstorContents) extent.contents(), meter);
        }
      }
      entriesLost |= !countsHold || !miscounted.isEmpty();
      summary = store.summary(!damaged.isEmpty() || !miscounted.isEmpty());
    }
  }

  private void checkTables(IndexRepair tables, Salvaged store, Meter meter) throws IOException {
    NavigableMap<Long, StoredExtent> bySerial = new TreeMap<>();
    store.extents().forEach(extent -> bySerial.put(extent.serial(), extent));
    Set<ExtentId> uncovering = new LinkedHashSet<>();
    tables.check(
        (damage, lost) -> {
          tell(Finding.Damage.of(damage));
          entriesLost |= !lost.isEmpty();
          lost.forEach(range -> tellLoss(damage.file(), range, bySerial, uncovering));
        },
        meter);
    uncovering.forEach(extent -> tell(new Finding.LostCancels(extent)));
  }

  private void tellLoss(
      Path file,
      TreeSalvage.KeyRange range,
      NavigableMap<Long, StoredExtent> bySerial,
      Set<ExtentId> uncovering) {
    long firstSerial = LostEntries.serialOf(range.from());
    for (StoredExtent extent :
        bySerial.subMap(firstSerial, LostEntries.serialOf(range.to()) + 1).values()) {
      if (extent.contents() instanceof RockstorContents contents) {
        Optional<LostEntries.Span> span = LostEntries.span(contents, range.from(), range.to());
        span.ifPresent(
            keys ->
                tell(
                    new Finding.Loss(
                        file, extent.id(), keys.first(), keys.last(), OptionalLong.empty())));
        if (span.isPresent() && LostEntries.mayUncover(contents)) {
          uncovering.add(extent.id());
        }
      }
    }
  }

  private void checkChunks(
      ChunkRepair chunks, ExtentId extent, ChunkyContents contents, Meter meter)
      throws IOException {
    chunks.check(
        contents,
        (damage, lost) -> {
          tell(Finding.Damage.of(damage));
          lost.forEach(gap -> tell(Finding.Loss.of(damage.file(), extent, gap)));
        },
        meter);
  }

  private void checkCount(ExtentId extent, RockstorContents contents, Meter meter) {
    try {
      Census census = new Census(contents, meter);
      if (!census.agrees()) {
        miscounted.add(extent);
        tell(new Finding.Miscount(extent, contents.messages(), census.messages()));
      }
    } catch (DamageException e) {
      // It cannot be counted until the table is replaced.
      if (!damaged.contains(e.file())) {
        tell(Finding.Damage.of(e));
      }
    }
  }

  private void tell(Finding finding) {
    if (finding instanceof Finding.Damage damage) {
      damaged.add(damage.file());
    }
    listener.found(finding);
  }
}
