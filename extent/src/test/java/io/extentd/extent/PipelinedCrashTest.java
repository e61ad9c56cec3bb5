package io.extentd.extent;

import static io.extentd.ExtentException.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Power cuts while many puts share rounds, with a producer that retries as the client does. */
class PipelinedCrashTest {
  private static final long PRODUCER = 42;

  private record Put(Kind kind, Batch batch, List<String> texts, RequestTag tag) {}

  private final Machine machine = new Machine();
  private final Map<Kind, ExtentStore> extents = new EnumMap<>(Kind.class);
  private final Map<Kind, List<Message>> acknowledged = new EnumMap<>(Kind.class);
  private long sequence;

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("seeds", 10));
  }

  @AfterEach
  void stop() {
    machine.close();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void retriesAfterAPowerCutStoreEveryBatchOnceWhereItWasAcknowledged(long seed) {
    Random random = new Random(seed);
    openAll();
    await(machine.store().registerProducer(PRODUCER));
    for (int cut = 0; cut < 10; cut++) {
      long answeredBelow = sequence + 1;
      List<Put> puts = new ArrayList<>();
      for (int i = 0; i < 40; i++) {
        puts.add(nextPut(random, answeredBelow));
      }
      machine.disk.cutPowerAfter(random.nextInt(60));
      List<CompletableFuture<Positions>> first = puts.stream().map(this::send).toList();
      List<Positions> answers = first.stream().map(f -> f.exceptionally(e -> null).join()).toList();

      machine.cutPower(random);
      machine.clock.step(Duration.ofSeconds(random.nextInt(5) - 2));
      openAll();
      for (int i = 0; i < puts.size(); i++) {
        checkWholeOrAbsent(puts.get(i), answers.get(i) != null);
      }
      for (int i = 0; i < puts.size(); i++) {
        Positions again = await(send(puts.get(i)));
        assertThat(again).isEqualTo(answers.get(i) == null ? again : answers.get(i));
        record(puts.get(i), again);
      }
      acknowledged.forEach(
          (kind, messages) ->
              assertThat(Machine.all(extents.get(kind)))
                  .containsExactlyInAnyOrderElementsOf(messages));
    }
  }

  private void openAll() {
    for (Kind kind : Kind.values()) {
      extents.put(kind, machine.open(kind));
    }
  }

  private Put nextPut(Random random, long answeredBelow) {
    Kind kind = Kind.values()[random.nextInt(Kind.values().length)];
    sequence++;
    Batch batch = new Batch();
    List<String> texts = new ArrayList<>();
    for (int left = 1 + random.nextInt(4); left > 0; left--) {
      String text = sequence + "." + left + " ".repeat(random.nextInt(300));
      texts.add(text);
      switch (kind) {
        case RANDOM -> batch.add(random.nextLong(Long.MAX_VALUE), Machine.bytes(text));
        case TIMER -> batch.add(Due.after(Duration.ofMillis(left)), Machine.bytes(text));
        default -> batch.add(Machine.bytes(text));
      }
    }
    return new Put(kind, batch, texts, new RequestTag(PRODUCER, sequence, answeredBelow, 0));
  }

  private CompletableFuture<Positions> send(Put put) {
    return extents.get(put.kind).putEncoded(put.batch.encode(), Ack.DURABLE, put.tag);
  }

  private void checkWholeOrAbsent(Put put, boolean wasAcknowledged) {
    long found = Machine.texts(extents.get(put.kind)).stream().filter(put.texts::contains).count();
    assertThat(found).isEqualTo(wasAcknowledged || found > 0 ? put.texts.size() : 0);
  }

  private void record(Put put, Positions positions) {
    for (int i = 0; i < positions.size(); i++) {
      Position position = positions.get(i);
      acknowledged
          .computeIfAbsent(put.kind, kind -> new ArrayList<>())
          .add(new Message(position.address(), position.key(), Machine.bytes(put.texts.get(i))));
    }
  }
}
