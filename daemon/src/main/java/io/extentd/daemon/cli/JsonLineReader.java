package io.extentd.daemon.cli;

import static io.extentd.daemon.cli.InputException.invalid;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import io.extentd.Due;
import io.extentd.extent.settings.Units;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CharsetEncoder;
import java.util.Base64;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A JSON object on each line as a message. It takes what {@code read --json} prints too, so an
 * extent can be copied through a pipe.
 */
final class JsonLineReader extends MessageReader {
  /** The longest way to write one byte: a backslash, a "u" and four digits. */
  private static final int MAX_ESCAPE_BYTES = 6;

  private static final int OTHER_FIELDS_BYTES = 4096;
  private static final int MAX_SHORT_FIELD_CHARS = 100;
  private static final String EXAMPLE = "write each line like {\"value\":\"text\"}";

  private enum Field {
    VALUE,
    BASE64,
    KEY,
    DELAY,
    AT,
    DUE,
    ADDRESS;

    private static final Field[] ALL = values();

    private final String label = name().toLowerCase(Locale.ROOT);

    static Field named(String name) {
      for (Field field : ALL) {
        if (field.label.equals(name)) {
          return field;
        }
      }
      throw invalid(
          "there is no field %s; use value or base64, and optionally key, delay or at"
              .formatted(Wording.quoted(name)));
    }

    @Override
    public String toString() {
      return '"' + label + '"';
    }
  }

  private final JsonFactory json =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
          .build();

  // Both report what is not Unicode, where the JDK's shortcuts would replace it without a word.
  private final CharsetDecoder decoder = UTF_8.newDecoder();
  private final CharsetEncoder encoder = UTF_8.newEncoder();

  private final Map<Field, @Nullable String> fields = new EnumMap<>(Field.class);
  private final LineReader lines;
  private final int maxMessageBytes;

  JsonLineReader(ByteSource source, int maxMessageBytes) {
    long maxLineBytes = (long) MAX_ESCAPE_BYTES * maxMessageBytes + OTHER_FIELDS_BYTES;
    this.lines = new LineReader(source, maxMessageBytes, maxLineBytes);
    this.maxMessageBytes = maxMessageBytes;
  }

  @Override
  boolean next() {
    while (lines.next()) {
      if (parse(decodeLine())) {
        takePayload();
        takeKeyOrDue();
        return true;
      }
    }
    return false;
  }

  @Override
  long line() {
    return lines.line();
  }

  private CharBuffer decodeLine() {
    try {
      return decoder.decode(ByteBuffer.wrap(lines.bytes, lines.offset, lines.length));
    } catch (CharacterCodingException e) {
      throw invalid("the line is not UTF-8; save the input as UTF-8, or put the bytes in base64");
    }
  }

  /** Fills {@link #fields}, and returns false if the line is blank. */
  private boolean parse(CharBuffer line) {
    fields.clear();
    try (JsonParser parser = json.createParser(line.array(), 0, line.limit())) {
      JsonToken first = parser.nextToken();
      if (first == null) {
        return false;
      }
      if (first == JsonToken.START_ARRAY) {
        throw invalid("the line starts an array; give an object a line, as jq -c '.[]' does");
      }
      if (first != JsonToken.START_OBJECT) {
        throw invalid("the line is not a JSON object; " + EXAMPLE);
      }
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        Field field = Field.named(parser.currentName());
        if (fields.containsKey(field)) {
          throw invalid(field + " is given twice; remove one");
        }
        fields.put(field, text(field, parser));
      }
      if (parser.nextToken() != null) {
        throw invalid("more follows the object; put each on a line of its own");
      }
      return true;
    } catch (JsonProcessingException e) {
      // What follows Jackson's first clause is about its own settings.
      String problem = e.getOriginalMessage().split(": | \\((for|start|not) ", 2)[0];
      String where = e.getLocation() == null ? "" : " at column " + e.getLocation().getColumnNr();
      throw invalid("the line is not JSON" + where + " (" + problem + "); " + EXAMPLE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns a field's value. Null, as exports write for an empty cell, is as good as absent. */
  private static @Nullable String text(Field field, JsonParser parser) throws IOException {
    JsonToken token = parser.nextToken();
    if (token == JsonToken.VALUE_NULL) {
      return null;
    }
    boolean mayBeNumber = field == Field.KEY || field == Field.ADDRESS;
    if (token == JsonToken.VALUE_STRING || (mayBeNumber && token.isNumeric())) {
      return parser.getText();
    }
    throw invalid(
        switch (field) {
          case KEY, ADDRESS -> field + " must be a number or a string of digits";
          case DELAY -> field + " must be a string with a unit, such as \"90s\"";
          case AT, DUE -> field + " must be a string such as \"2027-01-01T09:00:00Z\"";
          case VALUE, BASE64 ->
              field + " must be a string; to store each line as it is, leave out --jsonl";
        });
  }

  private void takePayload() {
    String value = fields.get(Field.VALUE);
    String base64 = fields.get(Field.BASE64);
    refuseBoth(Field.VALUE, Field.BASE64);
    try {
      if (value != null) {
        ByteBuffer encoded = encoder.encode(CharBuffer.wrap(value.toCharArray()));
        bytes = new byte[encoded.remaining()];
        encoded.get(bytes);
      } else if (base64 != null) {
        bytes = Base64.getDecoder().decode(base64.strip());
      } else {
        throw invalid("the object has neither \"value\" nor \"base64\"; " + EXAMPLE);
      }
    } catch (CharacterCodingException e) {
      throw invalid("\"value\" has half of a surrogate pair; complete it, or use \"base64\"");
    } catch (IllegalArgumentException e) {
      throw invalid("\"base64\" is not Base64; use the alphabet with + and /, and no spaces");
    }
    length = bytes.length;
    if (length > maxMessageBytes) {
      throw InputException.tooLarge("the payload", maxMessageBytes);
    }
  }

  private void takeKeyOrDue() {
    refuseBoth(Field.DELAY, Field.AT);
    refuseBoth(Field.DELAY, Field.DUE);
    refuseBoth(Field.AT, Field.DUE);
    refuseBoth(Field.KEY, Field.DELAY);
    refuseBoth(Field.KEY, Field.AT);
    due = read(Field.DELAY, text -> Due.after(Units.parseDuration(text)));
    if (due == null) {
      Field time = fields.get(Field.AT) != null ? Field.AT : Field.DUE;
      due = read(time, text -> Due.at(Values.instant(text)));
    }
    // A timer that was read out has a key beside "due", and the store assigns it anew.
    key = due == null ? read(Field.KEY, Values::unsigned) : null;
  }

  private void refuseBoth(Field one, Field other) {
    if (fields.get(one) != null && fields.get(other) != null) {
      throw invalid("give " + one + " or " + other + ", not both");
    }
  }

  private <T> @Nullable T read(Field field, Function<String, T> parser) {
    String text = fields.get(field);
    if (text != null && text.length() > MAX_SHORT_FIELD_CHARS) {
      throw invalid(field + " is too long to be right: " + Wording.quoted(text));
    }
    try {
      return text == null ? null : parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw invalid("in " + field + ", " + e.getMessage());
    }
  }
}
