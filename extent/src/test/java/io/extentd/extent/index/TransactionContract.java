package io.extentd.extent.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.ErrorCode;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What every {@link Index} promises of transactions, views and cursors. */
public abstract class TransactionContract extends IndexContract {
  private static final int ACCOUNTS = 16;
  private static final long OPENING_BALANCE = 1_000;
  private static final int THREADS = 3;
  private static final int TRANSFERS_EACH = 300;

  /** Called now and then during the transfers, for an index that has upkeep to run against them. */
  protected void disturb() {}

  @Test
  void aTransactionReadsItsOwnWritesOnAStableSnapshot() {
    set("a", "1");
    set("b", "1");
    try (Transaction transaction = index.begin(7)) {
      set("c", "later");
      assertThat(transaction.id()).isEqualTo(7);
      assertThat(live(transaction.set(bytes("a"), bytes("2")))).isEqualTo("a=1");
      assertThat(live(transaction.delete(bytes("b")))).isEqualTo("b=1");
      assertThat(live(transaction.get(bytes("a")))).isEqualTo("a=2");
      assertThat(transaction.get(bytes("b"))).isEmpty();
      assertThat(transaction.get(bytes("c"))).isEmpty();
      assertThat(live(index.scan())).isEqualTo("a=1 b=1 c=later");
    }
    assertThat(live(index.scan())).isEqualTo("a=1 b=1 c=later");
  }

  @Test
  void transactionsOnDifferentKeysBothCommit() {
    Transaction first = index.begin(1);
    Transaction second = index.begin(2);
    byte[] reused = bytes("a");
    first.set(reused, reused);
    reused[0] = 'b';
    second.set(reused, reused);
    second.tombstone(bytes("c"));
    second.commit();
    first.commit();
    assertThat(live(index.scan())).isEqualTo("a=a b=b");
    assertThat(index.get(bytes("c")).orElseThrow().deleted()).isTrue();
  }

  @Test
  void theSecondToCommitAKeyIsRolledBackWhole() {
    Transaction loser = index.begin(9);
    loser.set(bytes("a"), bytes("lost"));
    loser.set(bytes("b"), bytes("lost"));
    set("b", "won");
    assertThatThrownBy(loser::commit)
        .isInstanceOf(RollbackException.class)
        .hasMessageContainingAll("transaction 9", "\"b\"");
    assertThat(live(index.scan())).isEqualTo("b=won");
    assertRefused(ErrorCode.CLOSED, loser::commit);
  }

  @Test
  void aChangeToAKeyThatWasOnlyReadRollsBack() {
    set("read", "1");
    Transaction transaction = index.begin(1);
    transaction.get(bytes("read"));
    transaction.set(bytes("written"), bytes("1"));
    index.delete(bytes("read"));
    assertThatThrownBy(transaction::commit).isInstanceOf(RollbackException.class);
  }

  @Test
  void onlyAChangeWithinWhatACursorCoveredRollsBack() {
    Stream.of("b", "d", "f").forEach(key -> set(key, "1"));
    assertThat(commitsAfterTwoStepsFromB(() -> set("a", "2"))).isTrue();
    assertThat(commitsAfterTwoStepsFromB(() -> set("e", "2"))).isTrue();
    assertThat(commitsAfterTwoStepsFromB(() -> set("d", "2"))).isFalse();
    assertThat(commitsAfterTwoStepsFromB(() -> set("c", "2"))).isFalse();
    assertThat(commitsAfterTwoStepsFromB(() -> index.delete(bytes("c")))).isFalse();

    Transaction toTheEnd = index.begin(1);
    assertThat(toTheEnd.cursor(bytes("zz")).next()).isFalse();
    toTheEnd.set(bytes("a"), bytes("3"));
    set("zzz", "2");
    assertThatThrownBy(toTheEnd::commit).isInstanceOf(RollbackException.class);
  }

  private boolean commitsAfterTwoStepsFromB(Runnable otherWriter) {
    Transaction transaction = index.begin(1);
    Cursor cursor = transaction.cursor(bytes("b"));
    cursor.next();
    cursor.next();
    cursor.set(bytes("z"), bytes("1"));
    otherWriter.run();
    return tryCommit(transaction);
  }

  @Test
  void anAbortedTransactionLeavesNothingAndEndsItsCursors() {
    Transaction transaction = index.begin(1);
    transaction.set(bytes("a"), bytes("1"));
    Cursor cursor = transaction.cursor(bytes(""));
    cursor.next();
    transaction.abort();
    assertThat(index.get(bytes("a"))).isEmpty();
    assertRefused(ErrorCode.CLOSED, cursor::next);
    assertRefused(ErrorCode.CLOSED, cursor::key);
    assertRefused(ErrorCode.CLOSED, () -> transaction.get(bytes("a")));
  }

  @Test
  void aWriteOverTheSizeLimitIsRefusedAndTheRestCanCommit() {
    Transaction transaction = index.begin(1, 2_000);
    for (int i = 0; i < 10; i++) {
      transaction.set(bytes("a"), new byte[1_000]);
    }
    assertRefused(ErrorCode.TOO_LARGE, () -> transaction.set(bytes("b"), new byte[1_000]));
    transaction.commit();
    assertThat(index.scan().toList()).singleElement().matches(e -> e.value().length == 1_000);
  }

  @Test
  void aViewRefusesWrites() {
    set("a", "1");
    try (Transaction view = index.view(3)) {
      set("a", "2");
      Cursor cursor = view.cursor(bytes(""));
      assertThat(cursor.next()).isTrue();
      assertRefused(ErrorCode.UNSUPPORTED, () -> view.set(bytes("a"), bytes("3")));
      assertRefused(ErrorCode.UNSUPPORTED, () -> view.delete(bytes("a")));
      assertRefused(ErrorCode.UNSUPPORTED, cursor::tombstoneCurrent);
      assertThat(live(view.get(bytes("a")))).isEqualTo("a=1");
    }
  }

  @Test
  void aCursorShowsSequenceNumbersAndTombstonesAndCanWrite() {
    set("a", "1");
    long b = set("b", "2").cas();
    long c = index.tombstone(bytes("c")).cas();
    set("d", "4");
    Transaction transaction = index.begin(1);
    Cursor cursor = transaction.cursor(bytes("aa"));
    assertThatThrownBy(cursor::key).isInstanceOf(NoSuchElementException.class);
    assertThat(cursor.next()).isTrue();
    assertThat(new Entry(cursor.key(), cursor.value(), cursor.sequence(), cursor.deleted()))
        .isEqualTo(new Entry(bytes("b"), bytes("2"), b, false));
    cursor.deleteCurrent();
    cursor.delete(bytes("d"));
    cursor.set(bytes("e"), bytes("5"));
    assertThat(cursor.next()).isTrue();
    assertThat(cursor.entry()).isEqualTo(new Entry(bytes("c"), new byte[0], c, true));
    assertThat(cursor.next()).isTrue();
    assertThat(cursor.entry()).isEqualTo(new Entry(bytes("e"), bytes("5"), 0, false));
    assertThat(cursor.next()).isFalse();
    transaction.commit();
    assertThat(live(index.scan())).isEqualTo("a=1 e=5");
  }

  @Test
  void interleavedCursorsAndWritesAgreeWithASortedMap() {
    Random random = new Random(1);
    NavigableMap<String, String> committed = new TreeMap<>();
    for (int round = 0; round < 40; round++) {
      NavigableMap<String, String> model = new TreeMap<>(committed);
      try (Transaction transaction = index.begin(round)) {
        Cursor[] cursors = {transaction.cursor(bytes("")), transaction.cursor(bytes("k2"))};
        String[] passed = {"", "k2"};
        for (int step = 0; step < 40; step++) {
          String key = "k" + (10 + random.nextInt(30));
          int choice = random.nextInt(7);
          if (choice < 2) {
            transaction.set(bytes(key), bytes(round + "." + step));
            model.put(key, round + "." + step);
          } else if (choice == 2) {
            String old = model.remove(key);
            assertThat(live(transaction.delete(bytes(key))))
                .isEqualTo(old == null ? "" : key + "=" + old);
          } else {
            int which = choice % 2;
            passed[which] = stepLikeModel(cursors[which], passed[which], model);
          }
        }
        if (random.nextBoolean()) {
          transaction.commit();
          committed = model;
        }
      }
      assertThat(live(index.scan())).isEqualTo(committed.toString().replaceAll("[{},]", ""));
    }
  }

  private static String stepLikeModel(
      Cursor cursor, String passed, NavigableMap<String, String> model) {
    Map.Entry<String, String> expected = model.higherEntry(passed);
    if (expected == null) {
      return passed;
    }
    do {
      assertThat(cursor.next()).isTrue();
    } while (cursor.deleted());
    assertThat(live(Stream.of(cursor.entry()))).isEqualTo(expected.toString());
    return expected.getKey();
  }

  @Test
  void concurrentTransfersKeepTheirSum() throws Exception {
    for (int account = 0; account < ACCOUNTS; account++) {
      index.set(number(account), number(OPENING_BALANCE));
    }
    long sequenceBefore = index.sequence();
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    List<Future<?>> running = new ArrayList<>();
    for (int seed = 0; seed < THREADS; seed++) {
      Random random = new Random(seed);
      running.add(threads.submit(() -> transferAndAudit(random)));
    }
    threads.shutdown();
    for (Future<?> each : running) {
      each.get();
    }
    audit();
    assertThat(index.sequence() - sequenceBefore).isEqualTo(2L * THREADS * TRANSFERS_EACH);
  }

  private void transferAndAudit(Random random) {
    for (int done = 0; done < TRANSFERS_EACH; ) {
      int from = random.nextInt(ACCOUNTS);
      int to = (from + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
      long amount = 1 + random.nextInt(50);
      try (Transaction transaction = index.begin(done)) {
        add(transaction, from, -amount);
        // Opening and reading a view here keeps transactions open long enough to overlap.
        audit();
        add(transaction, to, amount);
        if (tryCommit(transaction) && ++done % 100 == 50) {
          disturb();
        }
      }
    }
  }

  private static void add(Transaction transaction, int account, long amount) {
    byte[] balance = transaction.get(number(account)).orElseThrow().value();
    transaction.set(number(account), number(ByteBuffer.wrap(balance).getLong() + amount));
  }

  private void audit() {
    long sum = 0;
    try (Transaction view = index.view(0)) {
      for (Cursor cursor = view.cursor(new byte[0]); cursor.next(); ) {
        sum += ByteBuffer.wrap(cursor.value()).getLong();
      }
    }
    assertThat(sum).isEqualTo(ACCOUNTS * OPENING_BALANCE);
  }

  private static boolean tryCommit(Transaction transaction) {
    try {
      transaction.commit();
      return true;
    } catch (RollbackException e) {
      return false;
    }
  }

  private static byte[] number(long value) {
    return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
  }
}
