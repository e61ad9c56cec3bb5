package io.extentd.bench.report;

import static io.extentd.bench.report.Target.Side.AT_LEAST;
import static io.extentd.bench.report.Target.Side.AT_MOST;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportTest {
  private static final Metric PEAK = Metric.peak("peakMiB", "peak MiB");

  private static Row row(Entrant entrant, double... figures) {
    return new Row(
        entrant,
        Arrays.stream(figures).mapToObj(figure -> new Sample(figure).add(PEAK, figure)).toList());
  }

  @Test
  void theFigureIsTheMedianAndAPeakIsTheHighest() {
    assertThat(row(Entrant.EXTENTD, 9, 1, 2).figure()).isEqualTo(2);
    assertThat(row(Entrant.EXTENTD, 9, 1, 2, 4).figure()).isEqualTo(3);
    assertThat(row(Entrant.EXTENTD, 9, 1, 2).detail(PEAK)).isEqualTo(9);
  }

  @Test
  void theBestPeerIsTheHardestToBeatAmongThoseThatSync() {
    Standings standings =
        new Standings(
            List.of(
                row(Entrant.EXTENTD, 300),
                row(Entrant.KAFKA, 200),
                row(Entrant.REDIS, 100),
                row(Entrant.KAFKA_NO_SYNC, 900),
                row(Entrant.DISK, 10)));

    assertThat(standings.againstBestPeer(AT_LEAST, 2))
        .contains(Target.atLeast("ratio to the best peer (kafka)", 1.5, 2));
    assertThat(standings.againstBestPeer(AT_MOST, 0.5))
        .contains(Target.atMost("ratio to the best peer (redis)", 3, 0.5));
  }

  @Test
  void withoutAPeerThereIsNoVerdict() {
    Standings alone = new Standings(List.of(row(Entrant.EXTENTD, 300), row(Entrant.DISK, 10)));

    assertThat(alone.againstBestPeer(AT_LEAST, 2)).isEmpty();
  }

  @Test
  void theTableIsMarkdownAndSaysWhatWasMissed() {
    assertThat(Markdown.format(result()))
        .isEqualTo(
            """
            ### stream-put

            Some work.

            | system  | MB/s |    spread (runs) | peak MiB |
            | ------- | ---: | ---------------: | -------: |
            | extentd |  123 | 100 to 1,500 (3) |    1,500 |
            | kafka   | 80.3 | 80.3 to 80.3 (1) |     80.3 |

            - **missed**: speed is 1.54; the target is at least 2
            - met: size is 512; the target is at most 512
            - **FAILED**: redis: it died
            """);
  }

  @Test
  void jsonHasALineForEachSystem() {
    assertThat(JsonLines.format(result()).lines())
        .satisfiesExactly(
            ours ->
                assertThat(ours)
                    .startsWith(
                        """
                        {"workload":"stream-put","system":"extentd","figure":123.4,"unit":"MB/s",\
                        """)
                    .contains(
                        "{\"name\":\"speed\",\"value\":1.5377,\"atLeast\":2.0,\"met\":false}"),
            kafka -> assertThat(kafka).contains("\"system\":\"kafka\",\"figure\":80.25"));
  }

  private static Result result() {
    return new Result(
        "stream-put",
        "Some work.",
        "MB/s",
        List.of(row(Entrant.EXTENTD, 100, 123.4, 1500), row(Entrant.KAFKA, 80.25)),
        List.of(Target.atLeast("speed", 1.5377, 2), Target.atMost("size", 512, 512)),
        List.of("redis: it died\nat length"));
  }
}
