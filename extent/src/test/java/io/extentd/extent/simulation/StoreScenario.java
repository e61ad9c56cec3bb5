package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.RequestTag;
import io.extentd.StreamStart;
import io.extentd.extent.Kind;
import io.extentd.extent.MessageStream;
import io.extentd.extent.Seams;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** A store with extents of every kind, and one caller who sends requests a few at a time. */
final class StoreScenario implements Scenario {
  static final List<String> FILES =
      List.of(".journal", "/journal", "/chunks", "/chunks", "/index", "manifest", "checkpoint");

  private static final long PRODUCER = 42;
  private static final int MAX_RETRIABLE = 8;

  private record Request(Slot slot, Change change) {}

  private final History history;
  private final Settings settings;
  private final boolean large;
  private final SimulatedClock clock = new SimulatedClock();
  private final List<Slot> slots = new ArrayList<>();

  /** The latest tagged requests by sequence, answered or not, any of which may be sent again. */
  private final NavigableMap<Long, Request> retriable = new TreeMap<>();

  private long sequence;
  private boolean registered;
  private Life life;
  private Random random;
  private StoreManager store;

  StoreScenario(Random random, History history) {
    this.history = history;
    large = random.nextInt(12) == 0;
    settings = RandomValues.storeSettings(random, large);
    history.note("settings", settings);
    // Half of the extents are chunky, and some seeds have one engine alone.
    Set<Long> serials = new HashSet<>();
    for (int left = 1 + random.nextInt(6); left > 0; left--) {
      Kind kind = Kind.values()[Math.max(0, random.nextInt(6) - 2)];
      slots.add(new Slot(kind + "-" + left, kind, serials));
    }
  }

  @Override
  public List<String> targets() {
    return FILES;
  }

  @Override
  public void open(Life newLife) {
    life = newLife;
    random = life.random;
    clock.step(random.nextInt(1000) - 500);
    store =
        Seams.open(
            StoreManager.builder(Path.of("/data")).settings(settings).clock(clock), life.disk);
  }

  @Override
  public void checkRecovery() {
    slots.forEach(this::check);
    if (!registered) {
      ExtentException.await(store.registerProducer(PRODUCER));
      registered = true;
    }
  }

  @Override
  public void step() {
    clock.step(random.nextInt(12) - 3);
    int draw = random.nextInt(100);
    if (draw < 4) {
      keepHouse();
    } else if (draw < 12) {
      releaseTimers(anySlot());
    } else if (draw < 22) {
      checkAfterSync(anySlot());
    } else {
      send(drawRequests(random.nextBoolean() ? 1 : 2 + random.nextInt(5)));
    }
  }

  private Slot anySlot() {
    return slots.get(random.nextInt(slots.size()));
  }

  private List<Request> drawRequests(int count) {
    RandomChanges changes = new RandomChanges(random, clock.millis(), large, this::drawTag);
    Map<Slot, Model> expected = new HashMap<>();
    List<Request> requests = new ArrayList<>();
    for (int left = count; left > 0; left--) {
      Slot slot = anySlot();
      if (random.nextInt(8) == 0 && !retriable.isEmpty()) {
        drawRetry().ifPresent(requests::add);
      } else if (slot.handle == null) {
        requests.add(creation(slot));
        break;
      } else {
        Model model = expected.getOrDefault(slot, slot.possible.any());
        long sequenceBefore = sequence;
        Request request = new Request(slot, changes.draw(model));
        requests.add(request);
        if (left > 1) {
          expected.put(slot, request.change.applyTo(model, clock.millis()).after());
        }
        if (sequence != sequenceBefore) {
          retriable.put(sequence, request);
        }
      }
    }
    return requests;
  }

  private RequestTag drawTag() {
    if (random.nextBoolean()) {
      return RequestTag.NONE;
    }
    sequence++;
    retriable.headMap(sequence - MAX_RETRIABLE).clear();
    return new RequestTag(PRODUCER, sequence, Math.max(1, sequence - MAX_RETRIABLE), 0);
  }

  private Optional<Request> drawRetry() {
    long wanted = Math.max(retriable.firstKey(), sequence - random.nextInt(MAX_RETRIABLE));
    Request retry = retriable.floorEntry(wanted).getValue();
    return Optional.of(retry).filter(request -> request.slot.handle != null);
  }

  private Request creation(Slot slot) {
    return new Request(
        slot,
        Change.durable(
            "create",
            none -> store.openAsync(slot.id, slot.kind.options()).thenAccept(slot::adopt),
            (model, now) -> model.create()));
  }

  /** Sends requests for one round, and tells the model of each answer in order. */
  private void send(List<Request> requests) {
    requests.forEach(request -> history.note(request.slot.id, request.change.name()));
    List<CompletableFuture<?>> sent =
        clock.together(
            () ->
                requests.stream()
                    .<CompletableFuture<?>>map(r -> r.change.real().apply(r.slot.handle))
                    .toList());
    List<Object> answers = sent.stream().map(life::await).toList();
    history.note("answers", answers);
    boolean failed = answers.stream().anyMatch(Life::blamesDisk);
    for (int i = 0; i < requests.size(); i++) {
      Request request = requests.get(i);
      Object answer = answers.get(i);
      if (!(answer instanceof ErrorCode)) {
        history.tally(
            "acknowledged: " + request.change.verb() + ", " + request.slot.kind.engine.name());
      }
      if (answer == ErrorCode.IO_ERROR) {
        request.slot.possible.inDoubt(request.change, clock.millis());
      } else if (!(failed && answer instanceof ErrorCode)) {
        // DISK_FULL stores nothing, and a refusal beside it may rest on what was not stored.
        request.slot.possible.answered(request.change, clock.millis(), answer);
      }
    }
    requests.stream()
        .map(Request::slot)
        .distinct()
        .filter(slot -> failed || !slot.possible.any().exists())
        .forEach(this::checkAfterSync);
  }

  private void keepHouse() {
    sync();
    history.note("keep house", "");
    clock.keepingHouse(() -> Seams.keepHouse(store));
    Change retention = Change.durable("retention", null, Model::keepHouse);
    for (Slot slot : slots) {
      if (life.hadFault()) {
        slot.possible.inDoubt(retention, clock.millis());
      } else {
        slot.possible.answered(retention, clock.millis(), Model.DONE);
      }
    }
    sync();
    slots.forEach(this::check);
  }

  /** A stream that starts at the end durably releases the timers that are due. */
  private void releaseTimers(Slot slot) {
    checkAfterSync(slot);
    if (slot.kind != Kind.TIMER || slot.handle == null) {
      return;
    }
    Change release = Change.durable("release", null, Model::release);
    history.note(slot.id, release.name());
    try (MessageStream stream = slot.handle.stream(StreamStart.END, () -> {})) {
      slot.possible.answered(release, clock.millis(), stream.address());
    } catch (ExtentException e) {
      slot.possible.inDoubt(release, clock.millis());
      throw e;
    }
  }

  /** Waits until no change is under way, or throws if the store has stopped writing. */
  private void sync() {
    // A refusal may come before the earlier part of its round is applied, hence the second try.
    if (life.await(Seams.sync(store)) != Model.DONE) {
      ExtentException.await(Seams.sync(store));
    }
    slots.forEach(slot -> slot.possible.synced());
  }

  private void checkAfterSync(Slot slot) {
    sync();
    check(slot);
  }

  private void check(Slot slot) {
    View view = slot.read(store);
    slot.possible.saw(view);
    if (view.exists()) {
      RandomReads.check(slot.handle, slot.possible.any(), new Random(random.nextLong()));
      // After a fault, the counting of what a purge removed may be put off.
      assertTrue(
          slot.handle.info().messages() == view.messages().size() || life.hadFault(),
          "the count of messages");
    }
  }

  @Override
  public void lookBeforeDying() {
    if (random.nextBoolean()) {
      life.await(Seams.sync(store));
      life.await(Seams.sync(store));
      slots.forEach(slot -> slot.possible.sawAtLeast(slot.read(store)));
    }
  }

  @Override
  public void close() {
    if (store != null) {
      store.close();
      store = null;
      slots.forEach(slot -> slot.handle = null);
      if (!life.hadFault()) {
        slots.forEach(slot -> slot.possible.synced());
      }
    }
  }

  @Override
  public void loseCache() {
    slots.forEach(slot -> slot.possible.loseCache());
  }
}
