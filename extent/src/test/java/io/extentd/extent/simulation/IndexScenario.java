package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.index.bubt.BubtFiles;
import io.extentd.extent.index.bubt.SortedEntries;
import io.extentd.extent.io.Failures;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * The index library by itself, against a sorted map: with its own log, value logs and several
 * folders, and with the calls that the store never makes.
 */
final class IndexScenario implements Scenario {
  private static final Path DIRECTORY = Path.of("/index");
  private static final Path EXPORT = Path.of("/export/tree");
  private static final int MAX_DISCARDS = 4;
  private static final Settings SMALL =
      Settings.EMPTY
          .with("durable", true)
          .with("dgm", true)
          .with("autocommit", 0)
          .with("logpath", "none")
          .with("memory", "32KiB")
          .with("filesize", "4KiB")
          .with("compacttick", "1ms")
          .with("compactwidth", 3)
          .with("bubt.zblocksize", 256)
          .with("bubt.mblocksize", 128)
          .with("bubt.vblocksize", 128);
  private static final Map<String, Object> LOG_APART =
      Map.of("logpath", "/log", "workingset", true, "bubt.diskpaths", "/a,/b");
  private static final List<Map<String, Object>> VARIANTS =
      List.of(
          Map.of(),
          Map.of("memstore", "mvcc", "bubt.mmap", false, "bubt.valuelog", true),
          LOG_APART,
          Map.of("logpath", "", "dgm", false, "memory", "1MiB"));

  private record State(long sequence, NavigableMap<byte[], Entry> entries) {
    static final State EMPTY = new State(0, SortedEntries.newMap());

    byte[] applicationData() {
      return (sequence == 0 ? "" : Long.toString(sequence)).getBytes(StandardCharsets.UTF_8);
    }
  }

  /** How far the index's removal has come, if it was asked for. */
  private enum Removal {
    NONE,
    BEGUN,
    DONE
  }

  private final History history;
  private final Settings settings;
  private final boolean logs;
  private final List<byte[][]> discarded = new ArrayList<>();

  /** The states that a restart may find, oldest first. */
  private final List<State> possible = new ArrayList<>(List.of(State.EMPTY));

  private State current = State.EMPTY;
  private Removal removal = Removal.NONE;

  /** What the exported tree holds, if its building was acknowledged. */
  private State exported;

  private Life life;
  private Random random;
  private Bogn index;

  IndexScenario(Random random, History history) {
    this(VARIANTS.get(random.nextInt(VARIANTS.size())), history);
  }

  private IndexScenario(Map<String, Object> variant, History history) {
    this.history = history;
    settings = SMALL.mixIn(Settings.of(variant));
    logs = !settings.getString("logpath").equals("none");
    history.note("settings", settings);
  }

  /** Returns one whose log has a folder of its own, which no sync of the others covers. */
  static IndexScenario withLogApart(History history) {
    return new IndexScenario(LOG_APART, history);
  }

  /** Returns one that has only what its commits hold. */
  static IndexScenario withoutLog(History history) {
    return new IndexScenario(Map.of(), history);
  }

  @Override
  public List<String> targets() {
    return logs
        ? List.of("log", "log", ".bubt", "manifest", "/index")
        : List.of(".bubt", "manifest", "/index");
  }

  @Override
  public void open(Life newLife) {
    life = newLife;
    random = life.random;
    if (removal != Removal.NONE) {
      finishRemoval();
    }
    index = Bogn.open(life.disk, DIRECTORY, settings.with("filterprefix", random.nextInt(4)));
  }

  private void finishRemoval() {
    if (removal == Removal.BEGUN) {
      Bogn.remove(life.disk, DIRECTORY, settings);
    }
    List<Path> left = new ArrayList<>(life.disk.filesUnder(Path.of("/")));
    left.remove(EXPORT);
    assertEquals(List.of(), left, "the files of a removed index");
    removal = Removal.NONE;
    discarded.clear();
    onlyPossible(State.EMPTY);
  }

  @Override
  public void checkRecovery() {
    discarded.forEach(range -> index.discard(range[0], range[1]));
    List<Entry> found = live(index.scan());
    current =
        possible.stream()
            .filter(state -> state.sequence == index.sequence())
            .filter(state -> live(state.entries.values().stream()).equals(found))
            .findAny()
            .orElseThrow(() -> new AssertionError("no state fits sequence " + index.sequence()));
    onlyPossible(current);
    if (!logs) {
      assertArrayEquals(current.applicationData(), index.applicationData());
    }
    index.validate();
    if (exported != null) {
      try (Bubt tree = trees().open(EXPORT)) {
        assertEquals(List.copyOf(exported.entries.values()), tree.scan().toList());
      }
    }
  }

  private void onlyPossible(State state) {
    possible.clear();
    possible.add(state);
  }

  @Override
  public void step() {
    if (removal != Removal.NONE) {
      return;
    }
    int draw = random.nextInt(100);
    try {
      if (draw < 64) {
        write();
      } else if (draw < 84) {
        commit();
      } else if (draw < 94) {
        check();
      } else if (draw < 96) {
        discard();
      } else if (draw < 98) {
        export();
      } else {
        remove();
      }
    } catch (ExtentException e) {
      life.excuse(e);
    }
  }

  void write() {
    boolean direct = random.nextBoolean();
    List<Mutation> mutations = drawMutations(direct);
    NavigableMap<byte[], Entry> entries = new TreeMap<>(current.entries);
    long sequence = current.sequence;
    for (Mutation mutation : mutations) {
      entries.put(mutation.key(), new Entry(mutation.key(), mutation.value(), ++sequence, false));
      if (mutation.kind() != Mutation.Kind.SET) {
        entries.remove(mutation.key());
      }
    }
    State next = new State(sequence, entries);
    history.note("write up to", sequence);
    index.awaitRoom();
    if (logs) {
      possible.add(next);
    }
    if (direct) {
      writeDirectly(mutations);
    } else {
      index.apply(mutations, () -> {});
    }
    current = next;
    assertEquals(sequence, index.sequence());
    if (logs && !mutations.isEmpty()) {
      onlyPossible(next);
    }
  }

  private List<Mutation> drawMutations(boolean direct) {
    List<Mutation> mutations = new ArrayList<>();
    for (int left = random.nextInt(30); left >= 0; left--) {
      byte[] key = SortedEntries.randomKey(random);
      if (!isLive(key)) {
        continue;
      }
      if (random.nextInt(4) > 0) {
        mutations.add(Mutation.set(key, RandomValues.payload(random.nextLong())));
      } else {
        mutations.add(
            direct || random.nextBoolean() ? Mutation.tombstone(key) : Mutation.delete(key));
      }
    }
    return mutations;
  }

  private void writeDirectly(List<Mutation> mutations) {
    try (EntryWriter writer = index.writer()) {
      for (Mutation mutation : mutations) {
        byte[] padded = Arrays.copyOf(mutation.key(), 30);
        byte[] value = mutation.value();
        if (mutation.kind() == Mutation.Kind.SET) {
          writer.set(padded, mutation.key().length, ByteBuffer.wrap(value), 0, value.length);
        } else {
          writer.tombstone(padded, mutation.key().length);
        }
      }
    }
  }

  private void commit() {
    CompletableFuture<Void> done = startCommit();
    if (random.nextBoolean()) {
      awaitCommit(done);
      if (random.nextInt(5) == 0) {
        index.compact(random.nextBoolean());
      }
    }
  }

  void commitAndWait() {
    awaitCommit(startCommit());
  }

  private CompletableFuture<Void> startCommit() {
    history.note("commit", current.sequence);
    possible.add(current);
    return index.commit(current.applicationData());
  }

  private void awaitCommit(CompletableFuture<Void> done) {
    ExtentException.await(done);
    possible.removeIf(state -> state.sequence < current.sequence);
    assertArrayEquals(current.applicationData(), index.applicationData());
  }

  private void discard() {
    byte[] from = SortedEntries.randomKey(random);
    if (from.length > 0 && discarded.size() < MAX_DISCARDS) {
      byte[] to = Arrays.copyOf(from, from.length + 1);
      to[from.length] = (byte) 0x90;
      discarded.add(new byte[][] {from, to});
      index.discard(from, to);
    }
  }

  private void export() {
    history.note("export", current.sequence);
    exported = null;
    try {
      life.disk.createDirectories(EXPORT.getParent());
    } catch (IOException e) {
      throw Failures.of(e);
    }
    trees().remove(EXPORT);
    trees().build(EXPORT, new SortedEntries(current.entries), new byte[0]);
    exported = current;
  }

  private BubtFiles trees() {
    return new BubtFiles(life.disk, Settings.EMPTY);
  }

  private void remove() {
    history.note("destroy", "");
    removal = Removal.BEGUN;
    index.destroy();
    removal = Removal.DONE;
  }

  private void check() {
    NavigableMap<byte[], Entry> shown = SortedEntries.newMap();
    Random reads = new Random(random.nextLong());
    try (EntryScanner scanner = index.scanner()) {
      for (boolean more = Range.ALL.seekFirst(scanner); more; more = scanner.next()) {
        shown.put(scanner.entry().key(), scanner.entry());
      }
      SortedEntries.compare(scanner, new SortedEntries(shown), reads, 10);
    }
    assertEquals(live(current.entries.values().stream()), live(shown.values().stream()));
    for (int i = 0; i < 20; i++) {
      byte[] key = SortedEntries.randomKey(reads);
      List<Entry> expected = live(Stream.ofNullable(current.entries.get(key)));
      assertEquals(expected, live(index.get(key).stream()));
      assertTrue(expected.isEmpty() || index.mightContain(key, key.length), "the filters");
    }
  }

  /** Tombstones and discarded keys go at times that the model cannot know, so they do not count. */
  private List<Entry> live(Stream<Entry> entries) {
    try (entries) {
      return entries.filter(entry -> !entry.deleted() && isLive(entry.key())).toList();
    }
  }

  private boolean isLive(byte[] key) {
    return discarded.stream()
        .noneMatch(range -> Range.ALL.atLeast(range[0]).below(range[1]).contains(key));
  }

  @Override
  public void lookBeforeDying() {
    if (removal == Removal.NONE && !logs) {
      String committed = new String(index.applicationData(), StandardCharsets.UTF_8);
      possible.removeIf(
          state -> !committed.isEmpty() && state.sequence < Long.parseLong(committed));
    }
  }

  @Override
  public void close() {
    if (index != null) {
      index.close();
      index = null;
      if (!life.hadFault()) {
        onlyPossible(possible.get(possible.size() - 1));
      }
    }
  }
}
