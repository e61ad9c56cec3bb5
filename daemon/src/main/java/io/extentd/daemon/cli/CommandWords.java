package io.extentd.daemon.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.state.Command;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Puts a command of the journal into words, and into JSON. Payloads are left out. */
final class CommandWords {
  private final String name;
  private final Map<String, String> details = new LinkedHashMap<>();

  CommandWords(Command command) {
    name = command.getClass().getSimpleName().toLowerCase(Locale.ROOT);
    if (command instanceof Command.OnExtent c) {
      number("serial", c.serial());
      addChange(c);
    } else if (command instanceof Command.Create c) {
      number("serial", c.serial());
      details.put("keys", c.pattern().toString());
      details.put("engine", c.engine().toString());
    } else if (command instanceof Command.Register c) {
      number("producer", c.producer());
    } else if (command instanceof Command.Unregister c) {
      number("producer", c.producer());
    } else if (command instanceof Command.Answer c) {
      number("producer", c.tag().producer());
      number("sequence", c.tag().sequence());
      addPositions(c.positions());
    }
    if (command instanceof Command.Timed c) {
      details.put("time", Instant.ofEpochSecond(0, c.nanos()).toString());
    }
  }

  private void addChange(Command.OnExtent command) {
    if (command instanceof Command.Append c) {
      ByteBuffer header = c.header().slice().order(ByteOrder.LITTLE_ENDIAN);
      number("messages", BatchFormat.count(header, 0));
      number("first", BatchFormat.firstAddress(header, 0));
    } else if (command instanceof Command.Insert c) {
      addPositions(c.keys());
    } else if (command instanceof Command.Cancel c) {
      number("address", c.address());
    } else if (command instanceof Command.Purge c) {
      number("before", c.floor());
    } else if (command instanceof Command.Settle c) {
      number("from", c.from());
      number("before", c.to());
      number("messages", c.removed().messages());
    } else if (command instanceof Command.Release c) {
      number("before", c.end());
    } else if (command instanceof Command.Retain c) {
      details.put("retention", Wording.retention(c.retention()));
    } else if (command instanceof Command.Consume c) {
      details.put("consumer", c.consumer());
      boolean removed = c.nextAddress() == Position.INVALID_ADDRESS;
      details.put("next", removed ? "removed" : Long.toUnsignedString(c.nextAddress()));
    }
  }

  private void addPositions(Positions positions) {
    number("messages", positions.size());
    if (!positions.isEmpty()) {
      number("first", positions.address(0));
    }
  }

  private void number(String field, long unsigned) {
    details.put(field, Long.toUnsignedString(unsigned));
  }

  String name() {
    return name;
  }

  String text() {
    return details.entrySet().stream()
        .map(detail -> detail.getKey() + "=" + detail.getValue())
        .collect(Collectors.joining(" "));
  }

  void write(JsonGenerator json) throws IOException {
    for (Map.Entry<String, String> detail : details.entrySet()) {
      json.writeStringField(detail.getKey(), detail.getValue());
    }
  }
}
