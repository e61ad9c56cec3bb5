package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.Kind;
import io.extentd.extent.Seams;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

/**
 * A producer with many puts in flight, over any number of rounds, that sends them all again until
 * each is answered. Every batch must be stored once, whole, where it was first answered or seen.
 */
final class ProducerScenario implements Scenario {
  private static final long PRODUCER = 42;
  private static final int MOST_IN_FLIGHT = 40;

  /** A batch, whose texts no other has. */
  private static final class Put {
    final Kind kind;
    final RequestTag tag;
    final Batch batch = new Batch();
    final List<String> texts = new ArrayList<>();

    /** Empty until an answer or a read has shown them. */
    List<Position> positions = List.of();

    Put(Kind kind, RequestTag tag) {
      this.kind = kind;
      this.tag = tag;
    }

    void isAt(List<Position> shown) {
      positions = positions.isEmpty() ? shown : positions;
      assertEquals(positions, shown, () -> "the positions of put " + tag.sequence());
    }
  }

  private final History history;
  private final Settings settings;
  private final SimulatedClock clock = new SimulatedClock();
  private final Map<Kind, ExtentStore> extents = new EnumMap<>(Kind.class);
  private final List<Put> puts = new ArrayList<>();
  private int firstInFlight;
  private boolean answered = true;
  private boolean registered;
  private Life life;
  private StoreManager store;

  ProducerScenario(Random random, History history) {
    this.history = history;
    settings = RandomValues.storeSettings(random, false);
    history.note("settings", settings);
  }

  @Override
  public List<String> targets() {
    return StoreScenario.FILES;
  }

  @Override
  public void open(Life newLife) {
    life = newLife;
    clock.step(life.random.nextInt(4000) - 2000);
    store =
        Seams.open(
            StoreManager.builder(Path.of("/data")).settings(settings).clock(clock), life.disk);
  }

  @Override
  public void checkRecovery() {
    for (Kind kind : Kind.values()) {
      extents.put(kind, store.open(kind.id(), kind.options()));
      check(kind);
    }
    if (!registered) {
      ExtentException.await(store.registerProducer(PRODUCER));
      registered = true;
    }
    answered = firstInFlight == puts.size();
  }

  private void check(Kind kind) {
    List<Message> messages = View.of(extents.get(kind)).messages();
    assertEquals(messages.size(), messages.stream().map(Message::key).distinct().count(), "keys");
    Map<String, Position> found = new HashMap<>();
    messages.forEach(
        m -> assertNull(found.put(m.text(), m.position()), "a message's earlier copy"));
    for (Put put : puts.stream().filter(put -> put.kind == kind).toList()) {
      List<Position> shown =
          put.texts.stream().map(found::remove).filter(Objects::nonNull).toList();
      assertTrue(shown.isEmpty() || shown.size() == put.texts.size(), "a batch is whole");
      put.isAt(shown);
    }
    assertEquals(Map.of(), found, "messages that were never put");
  }

  @Override
  public void step() {
    if (answered) {
      firstInFlight = puts.size();
      int most = life.random.nextInt(3) == 0 ? MOST_IN_FLIGHT : 2;
      for (int left = life.random.nextInt(most); left >= 0; left--) {
        puts.add(draw(life.random));
      }
    }
    List<Put> inFlight = puts.subList(firstInFlight, puts.size());
    history.note("puts in flight", (firstInFlight + 1) + " to " + puts.size());
    List<CompletableFuture<Positions>> sent = inFlight.stream().map(this::send).toList();
    List<Object> answers = sent.stream().map(life::await).toList();
    history.note("answers", answers);
    for (int i = 0; i < inFlight.size(); i++) {
      if (answers.get(i) instanceof Positions positions) {
        inFlight.get(i).isAt(positions);
      } else {
        assertTrue(Life.blamesDisk(answers.get(i)), "refused with " + answers.get(i));
      }
    }
    answered = answers.stream().noneMatch(Life::blamesDisk);
  }

  private Put draw(Random random) {
    Kind kind = Kind.values()[random.nextInt(Kind.values().length)];
    Put put = new Put(kind, new RequestTag(PRODUCER, puts.size() + 1, firstInFlight + 1, 0));
    for (int left = 1 + random.nextInt(4); left > 0; left--) {
      String text = put.tag.sequence() + "." + left + " ".repeat(random.nextInt(300));
      put.texts.add(text);
      byte[] payload = text.getBytes(StandardCharsets.UTF_8);
      switch (kind) {
        case RANDOM -> put.batch.add(random.nextLong(Long.MAX_VALUE), payload);
        case TIMER -> put.batch.add(Due.after(Duration.ofMillis(left)), payload);
        default -> put.batch.add(payload);
      }
    }
    return put;
  }

  private CompletableFuture<Positions> send(Put put) {
    return extents.get(put.kind).putEncoded(put.batch.encode(), Ack.DURABLE, put.tag);
  }

  @Override
  public void close() {
    if (store != null) {
      store.close();
      store = null;
    }
  }
}
