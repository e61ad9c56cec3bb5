package io.extentd.daemon.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.codahale.metrics.MetricRegistry;
import io.extentd.Batch;
import io.extentd.ClusterStatus;
import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.service.Daemon;
import io.extentd.daemon.service.Notifier;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MetricsTest {
  @TempDir Path folder;

  private Daemon daemon;
  private ExtentClient client;

  @BeforeEach
  void start() {
    String any = "127.0.0.1:0";
    Settings settings = Settings.of(Map.of("data", folder, "listen", any, "http", any));
    daemon = new Daemon(new Configuration(null, Map.of(), settings), Notifier.NONE).start();
    client = ExtentClient.connect(daemon.address());
  }

  @AfterEach
  void stop() {
    client.close();
    daemon.close();
  }

  private String get(String path) throws IOException {
    URI address = URI.create("http://" + daemon.httpAddress().orElseThrow() + path);
    try (InputStream body = address.toURL().openStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }

  private Map<String, Double> scrape() throws IOException {
    return get("/metrics")
        .lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.substring("extentd_".length()).split(" "))
        .collect(Collectors.toMap(words -> words[0], words -> Double.valueOf(words[1])));
  }

  private RemoteExtent log(String name, int messages) {
    RemoteExtent extent = client.open(ExtentId.named(name), OpenOptions.of(KeyPattern.INCREASING));
    Batch batch = new Batch();
    IntStream.range(0, messages).forEach(i -> batch.add(new byte[10]));
    extent.put(batch);
    extent.consume("of " + name, StreamStart.FIRST).commit(1);
    return extent;
  }

  @Test
  void theFiguresAreThoseOfTheWorkAndDoNotMultiplyWithExtents() throws IOException {
    Set<String> series = scrape().keySet();
    RemoteExtent orders = log("orders", 8);
    IntStream.range(0, 20).forEach(i -> log("other " + i, 2));
    RemoteExtent jobs = client.open(ExtentId.of("jobs"), OpenOptions.of(KeyPattern.TIMER));
    jobs.put(Due.after(Duration.ZERO), new byte[0]);
    jobs.put(Due.after(Duration.ofDays(1)), new byte[0]);
    assertThatThrownBy(() -> orders.get(99)).hasMessageContaining("NOT_FOUND");

    Map<String, Double> figures = scrape();

    assertThat(figures)
        .containsEntry("ready", 1.0)
        .containsEntry("put_messages_total", 50.0)
        .containsEntry("errors_total{code=\"not_found\"}", 1.0)
        .containsEntry("request_duration_seconds_count{type=\"put\"}", 23.0);
    assertThat(figures.get("request_duration_seconds{type=\"put\",quantile=\"0.5\"}"))
        .isPositive()
        .isLessThan(figures.get("request_duration_seconds_sum{type=\"put\"}"));
    assertThat(figures.get("disk_free_bytes")).isBetween(1.0, figures.get("disk_size_bytes"));
    assertThat(figures.get("memory_bytes")).isPositive();
    // The totals are a survey's. The next one waits twenty times as long as the last one took.
    await()
        .atMost(Duration.ofSeconds(90))
        .untilAsserted(
            () ->
                assertThat(scrape())
                    .containsOnlyKeys(series)
                    .containsEntry("extents", 22.0)
                    .containsEntry("stored_messages", 50.0)
                    .containsEntry("stored_timers", 2.0)
                    .containsEntry("consumer_lag_messages", 27.0)
                    .containsEntry("consumer_max_lag_messages", 7.0)
                    .containsEntry("overdue_timers", 1.0));
  }

  @Test
  void promtoolFindsNothingWrong() throws Exception {
    assumeTrue(
        Stream.of(System.getenv("PATH").split(":"))
            .anyMatch(bin -> Files.isExecutable(Path.of(bin, "promtool"))),
        "promtool is not installed");
    log("orders", 2);
    Process check =
        new ProcessBuilder("promtool", "check", "metrics").redirectErrorStream(true).start();
    try (OutputStream in = check.getOutputStream()) {
      in.write(get("/metrics").getBytes(UTF_8));
      in.write(ofANode());
    }

    assertThat(check.getInputStream()).hasContent("");
    assertThat(check.waitFor()).isZero();
  }

  @Test
  void theManualAndTheAlertsNameTheMetricsThatThereAre() throws IOException {
    Set<String> exposed = names(get("/metrics"), "# TYPE (extentd_\\w+)");
    exposed.add("extentd_certificate_expiry_time_seconds"); // Only with TLS.

    Set<String> ofNodes = names(new String(ofANode(), UTF_8), "# TYPE (extentd_\\w+)");
    assertThat(exposed).doesNotContainAnyElementsOf(ofNodes);
    exposed.addAll(ofNodes);
    assertThat(exposed).hasSameSizeAs(Family.ALL);
    assertThat(names(Files.readString(Path.of("../docs/operations.md")), "`(extentd_[a-z_]+)[`{]"))
        .isEqualTo(exposed);
    assertThat(names(Files.readString(Path.of("../systemd/alerts.yml")), "(extentd_\\w+)"))
        .isNotEmpty()
        .isSubsetOf(exposed);
  }

  /** Returns the metrics that only a node of a cluster has. */
  private static byte[] ofANode() throws IOException {
    var node = new ClusterStatus.Node("a", "host:1", "host:2", true, false);
    var replica = new ClusterStatus.Replica("a", ClusterStatus.Role.LEADER, 0);
    var group = new ClusterStatus.Group(0, "a", 1, 1, List.of(replica));
    MetricRegistry registry = new MetricRegistry();
    ClusterGauges.register(
        () -> new ClusterStatus("a", true, List.of(node), List.of(group)), registry);
    return Exposition.of(registry);
  }

  private static Set<String> names(String text, String pattern) {
    return Pattern.compile(pattern)
        .matcher(text)
        .results()
        .map(found -> found.group(1))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  @Test
  void theStatusPageGetsItsFilesItsHistoryAndASearchOfTheExtents() throws IOException {
    log("Orders\n\u202e", 8);
    IntStream.range(0, 101).forEach(i -> log("clicks " + i, i == 7 ? 100 : 1));

    for (String file : names(get("/"), "(?:src|href)=\"(?!data:)(.*?)\"")) {
      assertThat(get("/" + file)).isNotEmpty();
    }
    assertThat(get("/status/extents?search=ORD"))
        .contains("\"matches\":1,", "\"name\":\"Orders\\\\u000a\\\\u202e\"", "\"lag\":7,");
    String largest = get("/status/extents?sort=size");
    assertThat(largest).startsWith("{\"matches\":102,\"extents\":[{\"name\":\"clicks 7\"");
    assertThat(names(largest, "\"name\":\"(.*?)\"")).hasSize(100);
    await().until(() -> get("/status/summary").contains("\"putP99\""));
    assertThat(get("/status/summary")).doesNotContain("cluster");
  }
}
