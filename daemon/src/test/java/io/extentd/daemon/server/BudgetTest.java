package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BudgetTest {
  private final Budget budget = new Budget(1);
  private final List<Long> granted = new ArrayList<>();

  @BeforeEach
  void useItUp() {
    budget.take(1);
  }

  private Budget.Turn ask(long bytes) {
    return budget.takeInTurn(bytes, () -> granted.add(bytes));
  }

  private void grantOne() {
    budget.give(budget.usedBytes());
  }

  @Test
  void aSmallClaimDoesNotWaitBehindManyLargeOnes() {
    IntStream.range(0, 100).forEach(i -> ask(16_000));
    grantOne();
    ask(100);
    grantOne();

    assertThat(granted).containsExactly(16_000L, 100L);
  }

  @Test
  void aLargeClaimIsNotPassedForEver() {
    ask(16_000);
    for (int i = 0; i < 40; i++) {
      ask(1000);
      grantOne();
    }

    assertThat(granted).contains(16_000L);
  }

  @Test
  void aCancelledTurnHoldsNoOneUp() {
    budget.cancel(ask(16_000));
    grantOne();

    assertThat(granted).isEmpty();
    assertThat(budget.isExhausted()).isFalse();
  }
}
