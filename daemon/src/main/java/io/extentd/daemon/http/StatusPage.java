package io.extentd.daemon.http;

import com.codahale.metrics.Gauge;
import com.codahale.metrics.Metric;
import com.codahale.metrics.MetricRegistry;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ClusterStatus;
import io.extentd.daemon.metrics.History;
import io.extentd.daemon.metrics.StoreGauges;
import io.extentd.daemon.text.ClusterJson;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.engine.Count;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;

/** The status page's files, and the figures that its script asks for. Thread-safe. */
public final class StatusPage {
  private static final String JSON = "application/json";

  private final Overview store;
  private final MetricRegistry registry;
  private final StoreGauges gauges;
  private final History history;
  private final Supplier<Optional<ClusterStatus>> cluster;

  public StatusPage(
      Overview store,
      MetricRegistry registry,
      StoreGauges gauges,
      History history,
      Supplier<Optional<ClusterStatus>> cluster) {
    this.store = store;
    this.registry = registry;
    this.gauges = gauges;
    this.history = history;
    this.cluster = cluster;
  }

  /**
   * Returns the page's routes.
   *
   * @param page is empty while there is no store to show
   */
  public static Map<String, Route> routes(Supplier<Optional<StatusPage>> page) {
    Reply notYet = Reply.unavailable("the store is not open");
    return Map.of(
        "/", file("index.html", "text/html"),
        "/status/page.css", file("page.css", "text/css"),
        "/status/page.js", file("page.js", "text/javascript"),
        "/status/charts.js", file("charts.js", "text/javascript"),
        "/status/format.js", file("format.js", "text/javascript"),
        "/status/summary",
            new Route.Guarded(query -> page.get().map(it -> json(it::summary)).orElse(notYet)),
        "/status/extents",
            new Route.Guarded(
                query ->
                    page.get()
                        .map(it -> json(new ExtentSearch(it.store, query)::write))
                        .orElse(notYet)));
  }

  private static Route file(String name, String type) {
    return new Route.Guarded(
        query -> {
          try (InputStream in = StatusPage.class.getResourceAsStream(name)) {
            return Reply.ok(type + "; charset=utf-8", Objects.requireNonNull(in).readAllBytes());
          }
        });
  }

  private interface Fields {
    void write(JsonGenerator json) throws IOException;
  }

  private static Reply json(Fields fields) {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    try (JsonGenerator json = new JsonFactory().createGenerator(body)) {
      json.writeStartObject();
      fields.write(json);
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Reply.ok(JSON, body.toByteArray());
  }

  private void summary(JsonGenerator json) throws IOException {
    json.writeStringField("version", StatusPage.class.getPackage().getImplementationVersion());
    json.writeNumberField("now", System.currentTimeMillis());
    json.writeObjectFieldStart("gauges");
    for (Map.Entry<String, Metric> metric : registry.getMetrics().entrySet()) {
      if (metric.getValue() instanceof Gauge<?> gauge) {
        number(json, metric.getKey(), ((Number) gauge.getValue()).doubleValue());
      }
    }
    json.writeEndObject();
    writeTimers(json);
    Optional<ClusterStatus> status = cluster.get();
    if (status.isPresent()) {
      json.writeObjectFieldStart("cluster");
      ClusterJson.write(status.get(), json);
      json.writeEndObject();
    }
    json.writeArrayFieldStart("history");
    for (History.Sample sample : history.samples()) {
      json.writeStartObject();
      json.writeNumberField("time", sample.unixMillis());
      for (Map.Entry<String, Double> value : sample.values().entrySet()) {
        number(json, value.getKey(), value.getValue());
      }
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void writeTimers(JsonGenerator json) throws IOException {
    List<Count> due = gauges.timersDue();
    json.writeArrayFieldStart("timers");
    for (int i = 0; i < due.size(); i++) {
      json.writeStartObject();
      if (i < StoreGauges.HORIZONS.size()) {
        json.writeNumberField("within", StoreGauges.HORIZONS.get(i).toSeconds());
      }
      json.writeNumberField("count", due.get(i).messages());
      json.writeBooleanField("exact", due.get(i).exact());
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  /** Leaves out what is not a number, which JSON cannot say. */
  private static void number(JsonGenerator json, String field, double value) throws IOException {
    if (Double.isFinite(value)) {
      json.writeNumberField(field, value);
    }
  }
}
