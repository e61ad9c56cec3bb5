package io.extentd.daemon.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ExtentInfo;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** JSON Lines. Numbers of 64 bits are strings, because many readers would round them. */
final class JsonOutput extends Output {
  private final JsonGenerator json;
  private final JsonFields fields = new JsonFields();

  JsonOutput(OutputStream out) throws IOException {
    json = new JsonFactory().createGenerator(new BufferedOutputStream(out, BUFFER_BYTES));
    json.setRootValueSeparator(null);
  }

  @Override
  void message(long address, long key, boolean timer, byte[] bytes, int offset, int length)
      throws IOException {
    json.writeStartObject();
    fields.message(json, address, key, timer, bytes, offset, length);
    endLine();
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
    JsonFields.info(json, info);
    endLine();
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
    JsonFields.position(json, address, key);
  }

  private void endLine() throws IOException {
    json.writeEndObject();
    json.writeRaw('\n');
  }
}
