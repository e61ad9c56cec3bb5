package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.AssignedKeys;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.daemon.faults.History.Cancel;
import io.extentd.daemon.faults.History.Delivered;
import io.extentd.daemon.faults.History.Get;
import io.extentd.daemon.faults.History.Item;
import io.extentd.daemon.faults.History.Mark;
import io.extentd.daemon.faults.History.Overtaken;
import io.extentd.daemon.faults.History.Purge;
import io.extentd.daemon.faults.History.Put;
import io.extentd.daemon.faults.History.SeekLast;
import io.extentd.daemon.faults.History.Span;
import io.extentd.daemon.faults.Violation.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Each kind of violation in a doctored history, beside the nearest history that is in order. */
class CheckerTest {
  private final List<Item> stored = new ArrayList<>();
  private History history = new History(KeyPattern.INCREASING);

  // Acknowledged at the times 11, 21 and 31.
  private final Item a = put(new Item(0, 100, 1, 0), 10, 11);
  private final Item b = put(new Item(1, 101, 1, 1), 20, 21);
  private final Item c = put(new Item(2, 102, 2, 0), 30, 31);

  private Item put(Item item, long invoked, long returned) {
    history.puts.add(new Put(item, 0, new Span(invoked, returned)));
    stored.add(item);
    return item;
  }

  private Item timerDueAt(long millis) {
    history = new History(KeyPattern.TIMER);
    stored.clear();
    long key = AssignedKeys.firstAt(millis);
    return put(new Item(key, key, 1, 0), 10, 11);
  }

  private void deliver(long wallMillis, Item... items) {
    for (Item item : items) {
      history.stream("stream").add(new Delivered(item, wallMillis));
    }
  }

  private void seek(Item found, long invoked, long returned) {
    Position position = new Position(found.address(), found.key());
    history.seeks.add(new SeekLast(position, new Span(invoked, returned)));
  }

  private void purge(Item last, long invoked, long returned) {
    history.purges.add(new Purge(last.address(), new Span(invoked, returned)));
    stored.removeIf(item -> item.address() <= last.address());
  }

  private void assertFinds(Kind... kinds) {
    assertThat(Checker.check(history, stored)).map(Violation::kind).containsExactly(kinds);
  }

  @Test
  void aMissingMessageIsLostUnlessItWasRemoved() {
    purge(a, 40, 41);
    assertFinds();
    stored.remove(b);
    assertFinds(Kind.LOST);
    history.cancels.add(new Cancel(b.address(), new Span(50, 51)));
    assertFinds();
  }

  @Test
  void aSecondCopyIsFound() {
    stored.add(new Item(3, 103, b.producer(), b.sequence()));
    assertFinds(Kind.DOUBLED);
  }

  @Test
  void anotherKeyThanTheAcknowledgedOneIsFound() {
    seek(new Item(2, 999, 2, 0), 40, 41);
    assertFinds(Kind.MOVED);
    stored.set(2, new Item(2, 999, 2, 0));
    assertFinds(Kind.MOVED, Kind.LOST, Kind.MOVED);
  }

  @Test
  void anAddressThatWasAcknowledgedTwiceIsFound() {
    stored.remove(c);
    put(new Item(2, 102, 3, 0), 40, 41);
    assertFinds(Kind.MOVED);
  }

  @Test
  void whatWasNeverAcknowledgedIsFoundWhereverItShows() {
    Item unknown = new Item(3, 103, 9, 0);
    stored.add(unknown);
    history.gets.add(new Get(3, Optional.of(unknown), new Span(40, 41)));
    seek(unknown, 40, 41);
    deliver(0, a, b, c, unknown);
    assertFinds(Kind.PHANTOM, Kind.PHANTOM, Kind.PHANTOM, Kind.PHANTOM);
  }

  @Test
  void whatWasRemovedMustStayGoneButRetentionMayLag() {
    history.purges.add(new Purge(c.address(), new Span(40, Long.MAX_VALUE)));
    assertFinds();
    history.purges.add(new Purge(a.address(), new Span(40, 41)));
    history.cancels.add(new Cancel(c.address(), new Span(40, 41)));
    assertFinds(Kind.CAME_BACK, Kind.CAME_BACK);
  }

  @Test
  void aProducersPipelinedPutsMustKeepTheirOrder() {
    put(new Item(3, 103, 3, 1), 41, 50);
    put(new Item(4, 104, 4, 0), 40, 50);
    assertFinds();
    put(new Item(5, 105, 3, 0), 40, 50);
    assertFinds(Kind.REORDERED);
  }

  @Test
  void aPutMustFollowThoseAcknowledgedBeforeIt() {
    put(new Item(3, 103, 3, 0), 25, 26);
    assertFinds(Kind.REORDERED);
  }

  @Test
  void keysMustRiseWithAddresses() {
    put(new Item(3, 102, 3, 0), 40, 41);
    assertFinds(Kind.REORDERED);
  }

  @Test
  void aSeekMayMissAPutBesideItButNoneBeforeIt() {
    seek(b, 30, 40);
    assertFinds();
    seek(b, 32, 40);
    assertFinds(Kind.STALE_READ);
  }

  @Test
  void aSeekMustKnowWhatAnEarlierSeekFound() {
    seek(put(new Item(3, 103, 3, 0), 40, 90), 50, 51);
    seek(c, 50, 55);
    assertFinds();
    seek(c, 52, 55);
    assertFinds(Kind.STALE_READ);
  }

  @Test
  void aSeekMayFindNothingOnlyAfterAPurgeOfAll() {
    history.seeks.add(new SeekLast(Position.NONE_BELOW, new Span(50, 55)));
    purge(b, 40, 41);
    assertFinds(Kind.STALE_READ);
    purge(c, 54, 60);
    assertFinds();
  }

  @Test
  void aGetMustFindWhatWasAcknowledgedAndNotYetRemoved() {
    purge(a, 50, 60);
    history.gets.add(new Get(0, Optional.empty(), new Span(10, 40)));
    history.gets.add(new Get(0, Optional.empty(), new Span(40, 51)));
    assertFinds();
    history.gets.add(new Get(0, Optional.empty(), new Span(40, 49)));
    assertFinds(Kind.STALE_READ);
  }

  @Test
  void aGetMustNotFindWhatWasRemovedBeforeIt() {
    purge(a, 50, 60);
    history.gets.add(new Get(0, Optional.of(a), new Span(59, 70)));
    assertFinds();
    history.gets.add(new Get(0, Optional.of(a), new Span(61, 70)));
    assertFinds(Kind.STALE_READ);
  }

  @Test
  void aStreamMustReachTheEndAndRepeatNothing() {
    deliver(0, a, b);
    assertFinds(Kind.STREAM_GAP);
    deliver(0, c);
    assertFinds();
    deliver(0, c);
    assertFinds(Kind.STREAM_REPEAT);
  }

  @Test
  void aStreamMustNotSkipSilentlyEvenWhatIsPurged() {
    purge(b, 40, 41);
    deliver(0, a, c);
    assertFinds(Kind.STREAM_GAP);
  }

  @Test
  void onlyAPurgeOvertakesAStream() {
    history.stream("stream").add(new Overtaken(b.address()));
    deliver(0, c);
    assertFinds(Kind.STREAM_GAP);
    purge(b, 40, 41);
    assertFinds();
  }

  @Test
  void aTimerMayComeAtItsTimeAndNoSooner() {
    deliver(5000, timerDueAt(5000));
    assertFinds();
    deliver(4999, timerDueAt(5000));
    assertFinds(Kind.EARLY_TIMER);
  }

  @Test
  void aTimerWhoseKeyIsTooLowIsEarlyToo() {
    Item timer = timerDueAt(5000);
    history.puts.add(new Put(timer, 6000, history.puts.remove().span()));
    deliver(5500, timer);
    assertFinds(Kind.EARLY_TIMER);
  }

  @Test
  void aTimerIsDeliveredUnlessItIsCancelled() {
    Item timer = timerDueAt(5000);
    history.stream("stream");
    assertFinds(Kind.STREAM_GAP);
    history.cancels.add(new Cancel(timer.address(), new Span(20, 21)));
    stored.clear();
    assertFinds();
    deliver(5000, timer);
    assertFinds(Kind.CANCELLED_TIMER_DELIVERED);
  }

  @Test
  void aConsumersPositionIsItsLastCommitOrOneUnderWay() {
    history.commits.add(new Mark(1, new Span(40, 41)));
    history.commits.add(new Mark(3, new Span(50, 55)));
    history.marksRead.add(new Mark(1, new Span(51, 52)));
    history.marksRead.add(new Mark(3, new Span(51, 52)));
    assertFinds();
    history.marksRead.add(new Mark(1, new Span(56, 57)));
    history.marksRead.add(new Mark(3, new Span(45, 46)));
    assertFinds(Kind.POSITION_LOST, Kind.POSITION_LOST);
  }
}
