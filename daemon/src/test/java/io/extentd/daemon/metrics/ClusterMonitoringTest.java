package io.extentd.daemon.metrics;

import static io.extentd.daemon.service.ThreeDaemons.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.security.Authority;
import io.extentd.daemon.service.Daemon;
import io.extentd.daemon.service.ThreeDaemons;
import io.extentd.extent.settings.Settings;
import io.netty.pkitesting.CertificateBuilder;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterMonitoringTest {
  private static final Duration HEALTH_TIMEOUT = Duration.ofSeconds(10);

  private static final Instant EXPIRY = Instant.now().plus(Duration.ofDays(3));

  private Daemon watched;

  /** Returns the status and the body. */
  private String get(String path) throws IOException {
    URI address = URI.create("http://" + watched.httpAddress().orElseThrow() + path);
    HttpURLConnection call = (HttpURLConnection) address.toURL().openConnection();
    int status = call.getResponseCode();
    try (InputStream body = status == 200 ? call.getInputStream() : call.getErrorStream()) {
      return status + "\n" + new String(body.readAllBytes(), UTF_8).strip();
    }
  }

  private Map<String, Double> scrape() throws IOException {
    return get("/metrics")
        .lines()
        .filter(line -> line.startsWith("extentd_"))
        .map(line -> line.substring("extentd_".length()).split(" "))
        .collect(Collectors.toMap(words -> words[0], words -> Double.valueOf(words[1])));
  }

  @Test
  void aNodeShowsRolesAndLagAndWithoutAMajorityIsHealthyButNotReady(@TempDir Path folder)
      throws Exception {
    Authority nodes = new Authority(folder, "nodes");
    Settings settings =
        Settings.EMPTY
            .with("cluster.ca", nodes.file)
            .with("cluster.certificate", nodes.issue(new CertificateBuilder().notAfter(EXPIRY)))
            .with("cluster.groups", 1)
            .with("health.timeout", HEALTH_TIMEOUT.toSeconds() + "s");
    try (ThreeDaemons cluster = new ThreeDaemons(folder, settings)) {
      Map<String, Daemon> daemons = new HashMap<>();
      watched = cluster.start("a");
      daemons.put("a", watched);
      assertThat(get("/readyz")).isEqualTo("503\nthere is no cluster yet");
      assertThat(get("/healthz")).startsWith("200");
      List.of("b", "c").forEach(id -> daemons.put(id, cluster.start(id)));

      try (ExtentClient client = cluster.startAll()) {
        RemoteExtent orders = client.open(ExtentId.of("o"), OpenOptions.of(KeyPattern.INCREASING));
        String leader =
            soon().until(() -> client.cluster().groups().get(1).leader(), daemons::containsKey);
        List<String> others = ThreeDaemons.IDS.stream().filter(id -> !id.equals(leader)).toList();
        watched = daemons.get(leader);
        soon().untilAsserted(() -> checkSettled(leader, others.get(0)));

        cluster.stop(others.get(0));
        IntStream.range(0, 5).forEach(i -> orders.put(new byte[1]));
        soon().untilAsserted(() -> checkOneDown(others.get(0)));

        cluster.stop(others.get(1));
        var unanswered = orders.putAsync(new byte[1]);
        soon().until(() -> get("/readyz").equals("503\nno leader is known for 2 of 2 groups"));
        assertThat(scrape())
            .containsEntry("ready", 0.0)
            .containsEntry("group_has_leader{group=\"1\"}", 0.0)
            .containsEntry("group_role{group=\"1\",role=\"leader\"}", 0.0);
        soon().during(HEALTH_TIMEOUT.plusSeconds(2)).until(() -> get("/healthz").startsWith("200"));
        assertThat(unanswered).isNotDone();

        cluster.start(others.get(1));
        soon().until(() -> get("/readyz").startsWith("200"));
      }
    }
  }

  private void checkSettled(String leader, String follower) throws IOException {
    Map<String, Double> figures = scrape();
    assertThat(figures)
        .containsEntry("ready", 1.0)
        .containsEntry("cluster_settled", 1.0)
        .containsEntry("certificate_expiry_time_seconds", (double) EXPIRY.getEpochSecond())
        .containsEntry("cluster_node_up{node=\"" + follower + "\"}", 1.0)
        .containsEntry("group_has_leader{group=\"0\"}", 1.0)
        .containsEntry("group_role{group=\"1\",role=\"leader\"}", 1.0)
        .containsEntry("group_role{group=\"1\",role=\"follower\"}", 0.0)
        .containsEntry(lagOf(follower), 0.0)
        .containsEntry("extents", 1.0);
    assertThat(figures.get("group_term{group=\"1\"}")).isPositive();
    assertThat(figures.get("group_commit_index{group=\"1\"}")).isPositive();
    assertThat(get("/status/summary"))
        .contains("\"cluster\":{\"node\":\"" + leader + "\",\"settled\":true");
  }

  private void checkOneDown(String down) throws IOException {
    Map<String, Double> figures = scrape();
    assertThat(figures)
        .containsEntry("ready", 1.0)
        .containsEntry("cluster_node_up{node=\"" + down + "\"}", 0.0);
    assertThat(figures.get(lagOf(down))).isGreaterThanOrEqualTo(5);
    assertThat(get("/status/summary")).contains("{\"node\":\"" + down + "\",\"role\":\"down\"");
  }

  private static String lagOf(String node) {
    return "replication_lag_entries{group=\"1\",node=\"" + node + "\"}";
  }
}
