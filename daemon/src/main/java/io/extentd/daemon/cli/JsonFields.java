package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.AssignedKeys;
import io.extentd.ExtentInfo;
import io.extentd.Position;
import io.extentd.Retention;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;

/** Writes the fields of a position, a message or an extent into an object. Not thread-safe. */
final class JsonFields {
  // Always three decimals, so that due times sort as text.
  private static final DateTimeFormatter DUE =
      new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);

  private final CharsetDecoder utf8 = UTF_8.newDecoder();
  private final CharBuffer discarded = CharBuffer.allocate(4096);

  static void position(JsonGenerator json, long address, long key) throws IOException {
    Report.number(json, "address", address);
    Report.number(json, "key", key);
  }

  void message(
      JsonGenerator json,
      long address,
      long key,
      boolean timer,
      byte[] bytes,
      int offset,
      int length)
      throws IOException {
    position(json, address, key);
    if (isUtf8(bytes, offset, length)) {
      json.writeFieldName("value");
      json.writeUTF8String(bytes, offset, length);
    } else {
      json.writeFieldName("base64");
      json.writeBinary(bytes, offset, length);
    }
    if (timer) {
      json.writeStringField("due", DUE.format(AssignedKeys.time(key)));
    }
  }

  boolean isUtf8(byte[] bytes, int offset, int length) {
    ByteBuffer payload = ByteBuffer.wrap(bytes, offset, length);
    utf8.reset();
    CoderResult result;
    do {
      result = utf8.decode(payload, discarded.clear(), true);
    } while (result.isOverflow());
    return !result.isError();
  }

  static void info(JsonGenerator json, ExtentInfo info) throws IOException {
    json.writeStringField("id", info.id().uuid().toString());
    json.writeStringField("name", info.id().name().orElse(null));
    json.writeStringField("keys", info.pattern().toString());
    json.writeStringField("engine", info.engine().toString());
    Report.number(json, "messages", info.messages());
    Report.number(json, "bytes", info.bytes());
    Report.number(json, "modified", info.modifiedNanos());
    positionOrNull(json, "first", info.first());
    positionOrNull(json, "last", info.last());
    json.writeBooleanField("sealed", info.sealed());
    retention(json, info.retention());
  }

  private static void positionOrNull(JsonGenerator json, String field, Position position)
      throws IOException {
    if (position.exists()) {
      json.writeObjectFieldStart(field);
      position(json, position.address(), position.key());
      json.writeEndObject();
    } else {
      json.writeNullField(field);
    }
  }

  private static void retention(JsonGenerator json, Retention retention) throws IOException {
    json.writeObjectFieldStart("retention");
    json.writeStringField(
        "maxAge", retention.maxAge().isZero() ? null : retention.maxAge().toString());
    json.writeStringField(
        "maxBytes", retention.maxBytes() == 0 ? null : Long.toString(retention.maxBytes()));
    json.writeBooleanField("untilConsumed", retention.untilConsumed());
    json.writeEndObject();
  }
}
