package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ReplicaTest {
  private final Machine single = new Machine();
  private ReplicaSet set;

  @AfterEach
  void close() {
    set.close();
    single.close();
  }

  private StoreManager start() throws IOException {
    set = new ReplicaSet(single.store(), id -> true);
    return set.elect(set.members.get(0));
  }

  @Test
  void aFollowerRefusesChanges() throws IOException {
    start();
    StoreManager follower = set.members.get(1).store;

    refused(ErrorCode.NOT_LEADER, () -> follower.open(Kind.CHUNKY.id(), Kind.CHUNKY.options()));
    assertThat(follower.list(null, 10)).isEmpty();
  }

  @Test
  void aDeposedLeaderGivesNoAnswerThatItsSuccessorMayHaveChanged() throws IOException {
    StoreManager store = start();
    ExtentStore extent = store.open(Kind.RANDOM.id(), Kind.RANDOM.options());
    extent.put(7, bytes("seven"));
    List<ThrowingCallable> unchanging =
        List.of(
            () -> extent.cancel(8),
            () -> extent.put(7, bytes("seven")),
            () -> extent.put(7, bytes("other")),
            () -> store.open(Kind.TIMER.id(), OpenOptions.existing()),
            () -> store.open(Kind.RANDOM.id(), OpenOptions.existing()),
            () -> ExtentException.await(store.sync()),
            store::snapshot);

    for (ThrowingCallable request : unchanging) {
      set.elect(set.members.get(0));
      set.nextFate = ReplicaSet.Fate.DROPPED;
      refused(ErrorCode.NOT_LEADER, request);
    }
  }

  @Test
  void aBufferedPutWaitsForTheLog() throws IOException {
    ExtentStore extent = start().open(Kind.CHUNKY.id(), Kind.CHUNKY.options());
    set.nextFate = ReplicaSet.Fate.DROPPED;

    refused(ErrorCode.NOT_LEADER, () -> extent.put(new Batch().add(bytes("lost")), Ack.BUFFERED));
  }

  @Test
  void aRetryAtTheNextLeaderStoresNothingTwice() throws IOException {
    StoreManager first = start();
    first.registerProducer(5).join();
    RequestTag tag = new RequestTag(5, 1, 1, 0);
    Batch batch = new Batch().add(bytes("once"));
    ExtentStore before = first.open(Kind.CHUNKY.id(), Kind.CHUNKY.options());
    set.nextFate = ReplicaSet.Fate.UNHEARD;
    refused(
        ErrorCode.NOT_LEADER,
        () -> ExtentException.await(before.putEncoded(batch.encode(), Ack.DURABLE, tag)));

    ExtentStore after =
        set.elect(set.members.get(1)).open(Kind.CHUNKY.id(), OpenOptions.existing());
    Positions answer = after.putEncoded(batch.encode(), Ack.DURABLE, tag).join();

    assertThat(answer.address(0)).isZero();
    assertThat(Machine.texts(after)).containsExactly("once");
  }

  @Test
  void aWatchGoesOnAtAnotherReplicaEvenAfterItsRestart() throws IOException {
    ExtentStore before = start().open(Kind.RANDOM.id(), Kind.RANDOM.options());
    before.put(1, bytes("before the watch"));
    ReplicaSet.Member next = set.members.get(1);
    next.follow(Integer.MAX_VALUE);
    next.close();
    next.open();
    Watch first = before.resumeWatch(OptionalLong.empty(), () -> {});
    before.put(new Batch().add(9, bytes("seen")).add(5, bytes("missed")));
    before.cancel(9);
    assertThat(first.poll(1)).containsExactly(new Position(9, 9));

    ExtentStore after = set.elect(next).open(Kind.RANDOM.id(), OpenOptions.existing());
    Watch second = after.resumeWatch(OptionalLong.of(first.start() + 1), () -> {});
    after.put(7, bytes("new"));

    assertThat(second.poll(10))
        .containsExactly(
            new Position(5, 5), new Position(9, Position.INVALID_KEY), new Position(7, 7));
    refused(ErrorCode.LAGGED, () -> after.resumeWatch(OptionalLong.of(0), () -> {}));
  }

  @Test
  void aShareHasItsOwnExtentsWithTheirAddressesAndNoOthers() throws IOException {
    for (Kind kind : Kind.values()) {
      ExtentStore extent = single.open(kind);
      extent.put(
          kind == Kind.RANDOM ? new Batch().add(3, bytes("old")) : new Batch().add(bytes("old")));
      extent.commitAsync("reader", 1).join();
    }
    set = new ReplicaSet(single.store(), id -> !id.equals(Kind.INCREASING.id()));
    StoreManager store = set.elect(set.members.get(0));

    assertThat(describe(store))
        .hasSize(Kind.values().length - 1)
        .allSatisfy((id, text) -> assertThat(text).isEqualTo(describe(single.store()).get(id)));
    assertThat(Machine.all(store.open(Kind.INCREASING.id(), Kind.INCREASING.options()))).isEmpty();
  }

  @Test
  void aReplicaDoesNotOpenAsASingleStore() throws IOException {
    start();
    set.close();

    refused(
        ErrorCode.INVALID_ARGUMENT,
        () -> StoreManager.builder(Machine.ROOT).disk(set.members.get(0).disk).open());
  }

  /** Member 0 only ever follows and never fails, so it has what the log says. */
  @ParameterizedTest
  @MethodSource("seeds")
  void replicasAgreeThroughPowerCutsFailoversAndSnapshots(int seed) throws IOException {
    Random random = new Random(seed);
    start();
    ReplicaSet.Member witness = set.members.get(0);
    for (int life = 0; life < 8; life++) {
      int leading = 1 + random.nextInt(2);
      ReplicaSet.Member leader = set.members.get(leading);
      ReplicaSet.Member follower = set.members.get(3 - leading);
      set.elect(leader);
      for (int changes = random.nextInt(30); changes > 0; changes--) {
        change(leader.store, random);
      }
      if (random.nextInt(4) == 0) {
        follower.install(leader.store.snapshot());
      }
      set.nextFate = ReplicaSet.Fate.values()[random.nextInt(3)];
      change(leader.store, random);
      followUntilCut(follower, random);
      set.elect(witness);
      if (random.nextBoolean()) {
        leader.cutPower(random);
      }
    }
    Map<ExtentId, String> expected = describe(set.elect(witness));
    for (ReplicaSet.Member member : set.members) {
      assertThat(describe(set.elect(member))).isEqualTo(expected);
    }
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 12));
  }

  private static void followUntilCut(ReplicaSet.Member follower, Random random) {
    follower.disk.cutPowerAfter(random.nextInt(200));
    try {
      follower.follow(random.nextInt(100));
    } catch (CompletionException e) {
      assertThat(follower.disk.hasPower()).as("the power, after %s", e).isFalse();
    }
    follower.cutPower(random);
  }

  private void change(StoreManager store, Random random) {
    Kind kind = Kind.values()[random.nextInt(Kind.values().length)];
    set.clock.step(Duration.ofMillis(random.nextInt(20)));
    try (ExtentStore extent = store.open(kind.id(), kind.options())) {
      List<Message> all = Machine.all(extent);
      long address = all.isEmpty() ? 0 : all.get(random.nextInt(all.size())).address();
      switch (random.nextInt(20)) {
        case 0 -> extent.delete();
        case 1, 2, 3 -> extent.purge(address);
        case 4, 5, 6 -> extent.cancel(address);
        case 7 -> ExtentException.await(extent.commitAsync("reader", address));
        default -> extent.put(batch(kind, random));
      }
    } catch (ExtentException e) {
      assertThat(e.code())
          .isIn(
              ErrorCode.NOT_LEADER,
              ErrorCode.NOT_FOUND,
              ErrorCode.UNSUPPORTED,
              ErrorCode.TOO_LATE,
              ErrorCode.PURGED);
    }
  }

  private static Batch batch(Kind kind, Random random) {
    Batch batch = new Batch();
    for (int left = 1 + random.nextInt(5); left > 0; left--) {
      byte[] payload = new byte[random.nextInt(random.nextInt(20) == 0 ? 40_000 : 600)];
      random.nextBytes(payload);
      switch (kind) {
        case RANDOM -> batch.add(random.nextLong() >>> 1, payload);
        case TIMER -> batch.add(Due.after(Duration.ofMillis(random.nextInt(500))), payload);
        default -> batch.add(payload);
      }
    }
    return batch;
  }

  private static Map<ExtentId, String> describe(StoreManager store) {
    store.keepHouse(); // It counts what an earlier leader purged.
    Map<ExtentId, String> extents = new TreeMap<>();
    for (ExtentInfo info : store.list(null, 100)) {
      try (ExtentStore extent = store.open(info.id(), OpenOptions.existing())) {
        List<String> messages =
            Machine.all(extent).stream()
                .map(it -> it.address() + "/" + it.key() + "/" + Arrays.hashCode(it.payload()))
                .toList();
        assertThat(messages).hasSize((int) info.messages());
        extents.put(info.id(), info + " " + extent.consumers() + " " + messages);
      }
    }
    return extents;
  }
}
