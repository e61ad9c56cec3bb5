package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.Due;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonLineReaderTest {
  private static final int LIMIT = 100;

  @Test
  void payloadsAreTextOrBase64() {
    assertThat(payload(first("{\"value\":\"é\\n\\ud83d\\ude00\"}")))
        .isEqualTo("é\n😀".getBytes(UTF_8));
    assertThat(payload(first(" {\"base64\":\"/wA=\"} "))).containsExactly(0xff, 0);
    assertThat(payload(first("{\"value\":\"\",\"base64\":null,\"key\":null}"))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"18446744073709551613", "\"18446744073709551613\""})
  void keysKeepAll64BitsAsNumbersAndAsStrings(String key) {
    assertThat(first("{\"key\":" + key + ",\"value\":\"v\"}").key).isEqualTo(-3L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2027-01-01T09:00:00Z",
        "2027-01-01T09:00Z",
        "2027-01-01 10:00:00.000+01:00",
        "2027-01-01T04:00:00-0500"
      })
  void timesAreReadInAnyZone(String time) {
    assertThat(first("{\"at\":\"" + time + "\",\"value\":\"v\"}").due)
        .isEqualTo(Due.at(Instant.parse("2027-01-01T09:00:00Z")));
  }

  @Test
  void nothingCarriesOverFromOneLineToTheNext() {
    JsonLineReader reader =
        first(
            """
            {"delay":"1h30m","value":"a"}
            \t
            {"key":1,"value":"b"}
            {"value":"c"}
            """);
    assertThat(reader.due).isEqualTo(Due.after(Duration.ofMinutes(90)));
    assertThat(reader.next()).isTrue();
    assertThat(reader.line()).isEqualTo(3);
    assertThat(reader.due).isNull();
    assertThat(reader.next()).isTrue();
    assertThat(reader.key).isNull();
    assertThat(reader.next()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          plain text                                  | not JSON
          {"value":"a"                                | not JSON
          {"value":"a"},                              | not JSON
          "a"                                         | not a JSON object
          [{"value":"a"}]                             | starts an array
          {"value":"a"}{"value":"b"}                  | a line of its own
          {}                                          | neither "value" nor "base64"
          {"value":null}                              | neither "value" nor "base64"
          {"value":{"a":1}}                           | "value" must be a string
          {"value":"a","value":"b"}                   | "value" is given twice
          {"value":"a","base64":"YQ=="}               | "value" or "base64", not both
          {"value":"a","dealy":"1s"}                  | no field "dealy"
          {"value":"\\ud800"}                         | surrogate
          {"base64":"*"}                              | not Base64
          {"value":"a","key":-1}                      | "-1" is not a whole number
          {"value":"a","key":1.5}                     | "1.5" is not a whole number
          {"value":"a","key":18446744073709551616}    | is not a whole number
          {"value":"a","key":true}                    | "key" must be a number
          {"value":"a","key":1,"delay":"1s"}          | "key" or "delay", not both
          {"value":"a","delay":90}                    | with a unit
          {"value":"a","delay":"soon"}                | not a duration
          {"value":"a","delay":"1s","at":"x"}         | "delay" or "at", not both
          {"value":"a","at":"2027-01-01T09:00:00"}    | not a time with a zone
          """)
  void aBadLineIsRefusedWithItsCause(String line, String cause) {
    assertThatThrownBy(() -> first(line))
        .isInstanceOf(InputException.class)
        .hasMessageStartingWith("INVALID_ARGUMENT")
        .hasMessageContaining(cause);
  }

  @Test
  void aLegacyCodePageIsRefusedRatherThanGuessed() {
    ByteSource input = Pieces.whole("{\"value\":\"café\"}".getBytes(ISO_8859_1));
    assertThatThrownBy(new JsonLineReader(input, LIMIT)::next).hasMessageContaining("not UTF-8");
  }

  @Test
  void theLimitIsOnThePayloadAndNotOnItsSpelling() {
    assertThat(first("{\"value\":\"" + "\\u0001".repeat(LIMIT) + "\"}").length).isEqualTo(LIMIT);
    assertThatThrownBy(() -> first("{\"value\":\"" + "a".repeat(LIMIT + 1) + "\"}"))
        .hasMessageStartingWith("TOO_LARGE");
  }

  private static JsonLineReader first(String text) {
    JsonLineReader reader = new JsonLineReader(Pieces.whole(text.getBytes(UTF_8)), LIMIT);
    assertThat(reader.next()).isTrue();
    return reader;
  }

  private static byte[] payload(MessageReader reader) {
    return Arrays.copyOfRange(reader.bytes, reader.offset, reader.offset + reader.length);
  }
}
