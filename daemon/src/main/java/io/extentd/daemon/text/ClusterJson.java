package io.extentd.daemon.text;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Group;
import io.extentd.ClusterStatus.Node;
import io.extentd.ClusterStatus.Replica;
import java.io.IOException;
import java.util.Locale;

/** A cluster's status in JSON, for the command line and the status page. */
public final class ClusterJson {
  private ClusterJson() {}

  /** Writes the fields of an object that the caller has started. */
  public static void write(ClusterStatus status, JsonGenerator json) throws IOException {
    json.writeStringField("node", status.node());
    json.writeBooleanField("settled", status.settled());
    json.writeArrayFieldStart("nodes");
    for (Node node : status.nodes()) {
      json.writeStartObject();
      json.writeStringField("id", node.id());
      json.writeStringField("address", node.address());
      textOrNull(json, "clientAddress", node.clientAddress());
      json.writeBooleanField("up", node.up());
      json.writeBooleanField("leaving", node.leaving());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeArrayFieldStart("groups");
    for (Group group : status.groups()) {
      write(group, json);
    }
    json.writeEndArray();
  }

  private static void write(Group group, JsonGenerator json) throws IOException {
    json.writeStartObject();
    json.writeNumberField("number", group.number());
    textOrNull(json, "leader", group.leader());
    json.writeStringField("term", Long.toString(group.term()));
    json.writeStringField("commitIndex", Long.toString(group.commitIndex()));
    json.writeArrayFieldStart("replicas");
    for (Replica replica : group.replicas()) {
      json.writeStartObject();
      json.writeStringField("node", replica.node());
      json.writeStringField("role", replica.role().name().toLowerCase(Locale.ROOT));
      json.writeStringField("lag", Long.toString(replica.lagEntries()));
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeEndObject();
  }

  private static void textOrNull(JsonGenerator json, String field, String text) throws IOException {
    json.writeStringField(field, text.isEmpty() ? null : text);
  }
}
