package io.extentd.daemon.http;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ConsumerInfo;
import io.extentd.ExtentException;
import io.extentd.daemon.text.Printable;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.PriorityQueue;

/** One search of the status page: the first extents, in some order, whose names hold a text. */
final class ExtentSearch {
  private static final int ROWS = 100;

  /** The size is copied, since an order must not change under a sort. */
  private record Row(StoredExtent extent, String label, long bytes) {}

  private final Overview store;
  private final String wanted;
  private final Comparator<Row> order;

  ExtentSearch(Overview store, Map<String, List<String>> query) {
    this.store = store;
    wanted = query.getOrDefault("search", List.of("")).get(0).strip().toLowerCase(Locale.ROOT);
    Comparator<Row> byName = Comparator.comparing(Row::label);
    order =
        query.getOrDefault("sort", List.of()).contains("size")
            ? Comparator.comparingLong(Row::bytes).reversed().thenComparing(byName)
            : byName;
  }

  void write(JsonGenerator json) throws IOException {
    PriorityQueue<Row> first = new PriorityQueue<>(order.reversed());
    long matches = 0;
    for (StoredExtent extent : store.extents()) {
      String label = Printable.label(extent.id());
      if (label.toLowerCase(Locale.ROOT).contains(wanted)) {
        matches++;
        first.add(new Row(extent, label, extent.contents().bytes()));
        if (first.size() > ROWS) {
          first.remove();
        }
      }
    }
    json.writeNumberField("matches", matches);
    json.writeArrayFieldStart("extents");
    for (Row row : first.stream().sorted(order).toList()) {
      json.writeStartObject();
      writeRow(json, row);
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  private void writeRow(JsonGenerator json, Row row) throws IOException {
    StoredExtent extent = row.extent();
    json.writeStringField("name", Printable.of(row.label()));
    json.writeStringField("keys", extent.pattern().toString());
    json.writeBooleanField("sealed", extent.isSealed());
    json.writeNumberField("messages", extent.contents().messages());
    json.writeNumberField("bytes", row.bytes());
    List<ConsumerInfo> consumers;
    OptionalLong due;
    try {
      consumers = store.backlog(extent).consumers();
      due = store.backlog(extent).nextDueMillis();
    } catch (ExtentException e) {
      json.writeStringField("problem", e.code().toString());
      return;
    }
    if (due.isPresent()) {
      json.writeNumberField("nextDue", due.getAsLong());
    }
    json.writeNumberField("consumers", consumers.size());
    if (!consumers.isEmpty()) {
      ConsumerInfo slowest = Collections.max(consumers, Comparator.comparing(ConsumerInfo::lag));
      json.writeStringField("slowest", Printable.of(slowest.name()));
      json.writeNumberField("lag", slowest.lag());
      json.writeBooleanField("exact", slowest.exact());
      json.writeNumberField("lagSeconds", slowest.lagTime().toMillis() / 1e3);
    }
  }
}
