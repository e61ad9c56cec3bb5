package io.extentd.extent.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class SettingsTest {
  private static final Settings TYPED =
      Settings.of(
          Map.of(
              "flag",
              true,
              "ratio",
              0.25,
              "count",
              -7,
              "huge",
              new BigInteger("18446744073709551615"),
              "size",
              4096,
              "period",
              Duration.ofSeconds(90),
              "paths",
              List.of(Path.of("a"), "b,c"),
              "name",
              "x"));
  private static final Settings NESTED =
      Settings.of(Map.of("a.b.c", 1, "a.b.d", "text", "a.bc", 3, "z", 4));

  @Test
  void readsTypedValues() {
    assertThat(TYPED.getBoolean("flag")).isTrue();
    assertThat(TYPED.getDouble("ratio")).isEqualTo(0.25);
    assertThat(TYPED.getDouble("count")).isEqualTo(-7);
    assertThat(TYPED.getLong("count")).isEqualTo(-7);
    assertThat(TYPED.getInt("size")).isEqualTo(4096);
    assertThat(TYPED.getUnsignedLong("huge")).isEqualTo(-1L);
    assertThat(TYPED.getBytes("size")).isEqualTo(4096);
    assertThat(TYPED.getDuration("period")).hasSeconds(90);
    assertThat(TYPED.getList("paths")).containsExactly("a", "b,c");
    assertThat(TYPED.getString("name")).isEqualTo("x");
  }

  @Test
  void everyTypedReadTakesAString() {
    assertThat(text("FALSE").getBoolean("k")).isFalse();
    assertThat(text("0.5").getDouble("k")).isEqualTo(0.5);
    assertThat(text("-9223372036854775808").getLong("k")).isEqualTo(Long.MIN_VALUE);
    assertThat(text("9223372036854775808").getUnsignedLong("k")).isEqualTo(Long.MIN_VALUE);
    assertThat(text(" 12 ").getInt("k")).isEqualTo(12);
    assertThat(text("64KiB").getBytes("k")).isEqualTo(65536);
    assertThat(text("1h30m").getDuration("k")).hasMinutes(90);
    assertThat(text("a, b,,c").getList("k")).containsExactly("a", "b", "c");
    assertThat(text("").getList("k")).isEmpty();
  }

  @Test
  void aMissingOrMistypedKeyIsNamed() {
    assertRefused(() -> TYPED.getLong("absent"), "\"absent\" is missing");
    assertRefused(() -> TYPED.getBoolean("count"), "\"count\"", "true or false");
    assertRefused(() -> TYPED.getLong("ratio"), "\"ratio\"", "0.25");
    assertRefused(() -> TYPED.getLong("huge"), "\"huge\"");
    assertRefused(() -> TYPED.getUnsignedLong("count"), "\"count\"");
    assertRefused(() -> TYPED.getDouble("flag"), "\"flag\"");
    assertRefused(() -> TYPED.getBytes("name"), "\"name\"", "64KiB");
    assertRefused(() -> TYPED.getDuration("size"), "\"size\"", "90s");
    assertRefused(() -> TYPED.getString("paths"), "\"paths\"");
    assertRefused(() -> text("3000000000").getInt("k"), "\"k\"");
    assertRefused(() -> text("1e999").getDouble("k"), "\"k\"");
    assertRefused(() -> TYPED.with("odd", new Object()), "\"odd\"");
    assertRefused(() -> TYPED.with("a..b", 1), "\"a..b\"");
  }

  @Test
  void errorsGiveTheFullNameAfterTrimming() {
    Settings inner = NESTED.trim("a").trim("b.");
    assertRefused(() -> inner.getLong("d"), "\"a.b.d\"");
    assertRefused(() -> inner.getLong("e"), "\"a.b.e\"");
    assertRefused(() -> inner.addPrefix("b").getLong("b.d"), "\"a.b.d\"");
    assertRefused(() -> text("x").mixIn(inner).with("y", 1).getLong("d"), "\"a.b.d\"");
  }

  @Test
  void prefixesMatchWholeParts() {
    assertThat(NESTED.section("a.b").keys()).containsExactly("a.b.c", "a.b.d");
    assertThat(NESTED.trim("a.b").keys()).containsExactly("c", "d");
    assertThat(NESTED.addPrefix("p").keys()).containsExactly("p.a.b.c", "p.a.b.d", "p.a.bc", "p.z");
  }

  @Test
  void mixingInPrefersTheOtherAndChangesNeither() {
    Map<String, Object> source = new HashMap<>(Map.of("z", 5, "y", 6));
    Settings other = Settings.of(source);
    source.clear();
    Settings mixed = NESTED.mixIn(other);
    assertThat(List.of(mixed.getInt("z"), mixed.getInt("y"), mixed.getInt("a.bc")))
        .containsExactly(5, 6, 3);
    assertThat(NESTED.getInt("z")).isEqualTo(4);
    assertThat(NESTED.contains("y")).isFalse();
  }

  @Test
  void anUnknownOverrideNamesTheNearestKey() {
    Settings defaults = Settings.of(Map.of("flushratio", 0.25, "bubt.mmap", true, "dgm", false));
    assertThat(defaults.overriddenBy(Settings.EMPTY.with("dgm", "true")).getBoolean("dgm"))
        .isTrue();
    assertRefused(
        () -> defaults.overriddenBy(Settings.EMPTY.with("x.flushration", 1).trim("x")),
        "\"x.flushration\"",
        "did you mean \"x.flushratio\"");
    assertRefused(() -> defaults.overriddenBy(Settings.EMPTY.with("mmap", 1)), "\"bubt.mmap\"");
  }

  @Test
  void survivesJson() {
    assertThat(Settings.fromJson(TYPED.toJson())).isEqualTo(TYPED);
    assertThat(Settings.fromJson(Settings.EMPTY.toJson())).isEqualTo(Settings.EMPTY);
  }

  @Test
  void readsNestedJsonWithComments() {
    String json =
        """
        // The top.
        {"a": {"b.c": 1, "b": {"d": "text"}, /* inline */ "bc": 3},
         # The last.
         "z": 4}
        """;
    assertThat(Settings.fromJson(json)).isEqualTo(NESTED);
  }

  @Test
  void badJsonIsRefusedWithItsPlace() {
    assertRefused(() -> Settings.fromJson("{\n\"a\": oops}"), "line 2");
    assertRefused(() -> Settings.fromJson("{\"a\": [1"), "line 1");
    assertRefused(() -> Settings.fromJson(""), "expected an object");
    assertRefused(() -> Settings.fromJson("{} {}"), "more text");
    assertRefused(() -> Settings.fromJson("{\"a\": null}"), "\"a\" is null");
    assertRefused(() -> Settings.fromJson("{\"a\": [[]]}"), "\"a\" may list only");
    assertRefused(() -> Settings.fromJson("{\"a.b\": 1, \"a\": {\"b\": 2}}"), "\"a.b\"", "twice");
  }

  private static Settings text(String value) {
    return Settings.EMPTY.with("k", value);
  }

  private static void assertRefused(ThrowingCallable call, String... words) {
    assertThatExceptionOfType(ExtentException.class)
        .isThrownBy(call)
        .withMessageContainingAll(words)
        .matches(e -> e.code() == ErrorCode.INVALID_ARGUMENT);
  }
}
