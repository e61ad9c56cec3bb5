package io.extentd.extent.settings;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Settings as JSON. A class of its own, so that Jackson loads only if it is used. Thread-safe. */
final class SettingsJson {
  private static final String BYTE_ORDER_MARK = "\uFEFF";
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_YAML_COMMENTS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  private SettingsJson() {}

  /** The values of a text by their dotted keys, and the line of each. */
  record Parsed(Map<String, Object> values, Map<String, Integer> lines) {}

  static Parsed read(String json, String source) {
    String text = json.startsWith(BYTE_ORDER_MARK) ? json.substring(1) : json;
    try (JsonParser parser = FACTORY.createParser(text)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw new JsonParseException(parser, "expected an object such as {\"key\": 1}");
      }
      Parsed parsed = new Parsed(new HashMap<>(), new HashMap<>());
      readObject(parser, "", parsed);
      if (parser.nextToken() != null) {
        throw new JsonParseException(parser, "there is more text after the closing brace");
      }
      return parsed;
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      String place =
          at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT, "cannot read " + source + place + ": " + problem(e), e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns Jackson's words, without its advice to programmers. */
  private static String problem(JsonProcessingException e) {
    String problem = e.getOriginalMessage();
    if (problem.startsWith("Unrecognized token")) {
      return problem.replaceFirst(": was expecting.*", "; put text in double quotes");
    }
    return problem.replaceFirst("(?s) \\((start marker|for \\w+ starting) at .*|: enable `.*", "");
  }

  private static void readObject(JsonParser parser, String prefix, Parsed parsed)
      throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String key = prefix + parser.currentName().strip();
      if (!Settings.isKey(key)) {
        throw new JsonParseException(parser, "\"" + key + "\" is not a setting's key");
      }
      parsed.lines().put(key, parser.currentTokenLocation().getLineNr());
      if (parser.nextToken() == JsonToken.START_OBJECT) {
        readObject(parser, key + ".", parsed);
      } else if (parsed.values().put(key, readValue(parser, key)) != null) {
        throw new JsonParseException(parser, "\"" + key + "\" is given twice");
      }
    }
  }

  private static Object readValue(JsonParser parser, String key) throws IOException {
    return switch (parser.currentToken()) {
      case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> parser.getNumberValue();
      case VALUE_STRING -> parser.getText();
      case START_ARRAY -> readList(parser, key);
      default -> throw new JsonParseException(parser, "\"" + key + "\" is null; leave it out");
    };
  }

  private static List<String> readList(JsonParser parser, String key) throws IOException {
    List<String> items = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      if (!parser.currentToken().isScalarValue() || parser.hasToken(JsonToken.VALUE_NULL)) {
        throw new JsonParseException(parser, "\"" + key + "\" may list only strings and numbers");
      }
      items.add(parser.getText());
    }
    return items;
  }

  static String write(Map<String, Object> values) {
    StringWriter json = new StringWriter();
    try (JsonGenerator generator = FACTORY.createGenerator(json).useDefaultPrettyPrinter()) {
      generator.writeStartObject();
      for (Map.Entry<String, Object> setting : values.entrySet()) {
        generator.writeFieldName(setting.getKey());
        if (setting.getValue() instanceof List<?> items) {
          generator.writeArray(items.toArray(new String[0]), 0, items.size());
        } else {
          generator.writeObject(setting.getValue());
        }
      }
      generator.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return json.toString();
  }
}
