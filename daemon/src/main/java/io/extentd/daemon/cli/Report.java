package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.daemon.text.Printable;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * The output of a command whose results {@link Output} has no form for: each line as text for
 * people, or as a JSON object. Buffered, and not thread-safe.
 */
final class Report implements Closeable {
  /** Writes the fields of one object. */
  interface Fields {
    void write(JsonGenerator json) throws IOException;
  }

  private final OutputStream out;
  private final @Nullable JsonGenerator json;
  private OptionalInt group = OptionalInt.empty();

  Report(OutputStream target, boolean asJson) throws IOException {
    out = new BufferedOutputStream(target, Output.BUFFER_BYTES);
    json = asJson ? new JsonFactory().createGenerator(out).setRootValueSeparator(null) : null;
  }

  /** Writes a field of 64 bits as a string, because many readers would round it. */
  static void number(JsonGenerator json, String field, long unsigned) throws IOException {
    json.writeStringField(field, Long.toUnsignedString(unsigned));
  }

  boolean isJson() {
    return json != null;
  }

  /** Has the JSON of the following results name the group that they are of, or no longer. */
  void within(OptionalInt group) {
    this.group = group;
  }

  /** Prints one result, in the form that was asked for. */
  void line(String text, Fields fields) throws IOException {
    if (json == null) {
      text(text);
    } else {
      json.writeStartObject();
      fields.write(json);
      if (group.isPresent()) {
        json.writeNumberField("group", group.getAsInt());
      }
      json.writeEndObject();
      json.writeRaw('\n');
    }
  }

  /** Prints a line that only people get, such as a heading. */
  void text(String text) throws IOException {
    if (json == null) {
      out.write(Printable.of(text).getBytes(UTF_8));
      out.write('\n');
    }
  }

  void flush() throws IOException {
    if (json != null) {
      json.flush();
    }
    out.flush();
  }

  /** Flushes, and leaves standard output open. */
  @Override
  public void close() throws IOException {
    flush();
  }
}
