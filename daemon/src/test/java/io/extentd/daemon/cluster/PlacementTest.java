package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlacementTest {
  private static SortedMap<String, String> nodes(int count) {
    SortedMap<String, String> nodes = new TreeMap<>();
    IntStream.range(0, count).forEach(i -> nodes.put("n" + i, "127.0.0.1:" + (i + 1)));
    return nodes;
  }

  private static void assertEven(Roster roster) {
    List<List<String>> groups = roster.placement().subList(1, roster.groups() + 1);
    assertThat(roster.placement())
        .allSatisfy(
            it ->
                assertThat(it)
                    .hasSize(3)
                    .doesNotHaveDuplicates()
                    .isSubsetOf(roster.nodes().keySet()));
    assertThat(spread(roster, node -> groups.stream().filter(it -> it.contains(node)).count()))
        .as("the spread of replicas in %s", groups)
        .isLessThanOrEqualTo(1);
    assertThat(spread(roster, node -> groups.stream().filter(it -> it.get(0).equals(node)).count()))
        .as("the spread of leaders in %s", groups)
        .isLessThanOrEqualTo(1);
  }

  private static long spread(Roster roster, ToLongFunction<String> load) {
    LongSummaryStatistics loads =
        roster.nodes().keySet().stream().mapToLong(load).summaryStatistics();
    return loads.getMax() - loads.getMin();
  }

  private static long moved(Roster before, Roster after) {
    return IntStream.rangeClosed(1, before.groups())
        .mapToLong(
            group ->
                after.nodesOf(group).stream()
                    .filter(it -> !before.nodesOf(group).contains(it))
                    .count())
        .sum();
  }

  private static long held(Roster roster, String node) {
    return roster.placement().stream().skip(1).filter(it -> it.contains(node)).count();
  }

  @ParameterizedTest
  @CsvSource({"3,1", "3,6", "4,6", "5,6", "5,3", "10,30", "7,50", "100,300"})
  void replicasAndLeadersAreSpreadEvenly(int nodes, int groups) {
    assertEven(Roster.first(1, nodes(nodes), groups));
  }

  @Test
  void aNewNodeGetsItsShareAndNothingElseMoves() {
    Roster roster = Roster.first(1, nodes(3), 24);
    for (int count = 4; count <= 12; count++) {
      Roster grown = roster.with(nodes(count));
      assertEven(grown);
      assertThat(moved(roster, grown)).isEqualTo(held(grown, "n" + (count - 1)));
      roster = grown;
    }
  }

  @Test
  void aReplacementTakesExactlyTheOldNodesReplicas() {
    Roster roster = Roster.first(1, nodes(6), 12);
    SortedMap<String, String> others = new TreeMap<>(roster.nodes());
    others.remove("n2");
    others.put("new", "127.0.0.1:99");

    Roster replaced = roster.with(others);

    assertEven(replaced);
    assertThat(moved(roster, replaced)).isEqualTo(held(roster, "n2"));
  }

  @Test
  void aShrinkingClusterStaysEven() {
    Roster roster = Roster.first(1, nodes(12), 24);
    for (int count = 11; count >= 3; count--) {
      roster = roster.with(nodes(count));
      assertEven(roster);
    }
  }
}
