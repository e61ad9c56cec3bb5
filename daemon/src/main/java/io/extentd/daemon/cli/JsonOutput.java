package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.AssignedKeys;
import io.extentd.ExtentInfo;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.Retention;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.List;
import java.util.Locale;

/** JSON Lines. Numbers of 64 bits are strings, because many readers would round them. */
final class JsonOutput extends Output {
  // Always three decimals, so that due times sort as text.
  private static final DateTimeFormatter DUE =
      new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);

  private final JsonGenerator json;
  private final CharsetDecoder utf8 = UTF_8.newDecoder();
  private final CharBuffer discarded = CharBuffer.allocate(4096);

  JsonOutput(OutputStream out) throws IOException {
    json = new JsonFactory().createGenerator(new BufferedOutputStream(out, BUFFER_BYTES));
    json.setRootValueSeparator(null);
  }

  @Override
  void message(long address, long key, boolean timer, byte[] bytes, int offset, int length)
      throws IOException {
    startPosition(address, key);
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
    endLine();
  }

  private boolean isUtf8(byte[] bytes, int offset, int length) {
    ByteBuffer payload = ByteBuffer.wrap(bytes, offset, length);
    utf8.reset();
    CoderResult result;
    do {
      result = utf8.decode(payload, discarded.clear(), true);
    } while (result.isOverflow());
    return !result.isError();
  }

  @Override
  void acknowledged(Positions positions) throws IOException {
    for (int i = 0; i < positions.size(); i++) {
      startPosition(positions.address(i), positions.key(i));
      endLine();
    }
  }

  @Override
  void position(Position position) throws IOException {
    startPosition(position.address(), position.key());
    endLine();
  }

  @Override
  void change(Position position) throws IOException {
    position(position);
  }

  @Override
  void purged(Purged purged) throws IOException {
    position(purged.next());
  }

  @Override
  void info(ExtentInfo info) throws IOException {
    json.writeStartObject();
    json.writeStringField("id", info.id().uuid().toString());
    json.writeStringField("name", info.id().name().orElse(null));
    json.writeStringField("keys", info.pattern().toString());
    json.writeStringField("engine", info.engine().toString());
    number("messages", info.messages());
    number("bytes", info.bytes());
    number("modified", info.modifiedNanos());
    positionOrNull("first", info.first());
    positionOrNull("last", info.last());
    json.writeBooleanField("sealed", info.sealed());
    retention(info.retention());
    endLine();
  }

  private void positionOrNull(String field, Position position) throws IOException {
    json.writeFieldName(field);
    if (position.exists()) {
      startPosition(position.address(), position.key());
      json.writeEndObject();
    } else {
      json.writeNull();
    }
  }

  private void retention(Retention retention) throws IOException {
    json.writeObjectFieldStart("retention");
    json.writeStringField(
        "maxAge", retention.maxAge().isZero() ? null : retention.maxAge().toString());
    json.writeStringField(
        "maxBytes", retention.maxBytes() == 0 ? null : Long.toString(retention.maxBytes()));
    json.writeBooleanField("untilConsumed", retention.untilConsumed());
    json.writeEndObject();
  }

  @Override
  void extents(List<ExtentInfo> page) throws IOException {
    for (ExtentInfo info : page) {
      info(info);
    }
  }

  @Override
  void confirm(String sentence) {}

  @Override
  void flush() throws IOException {
    json.flush();
  }

  private void startPosition(long address, long key) throws IOException {
    json.writeStartObject();
    number("address", address);
    number("key", key);
  }

  private void number(String field, long unsigned) throws IOException {
    json.writeStringField(field, Long.toUnsignedString(unsigned));
  }

  private void endLine() throws IOException {
    json.writeEndObject();
    json.writeRaw('\n');
  }
}
