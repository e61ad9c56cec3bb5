package io.extentd.extent.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnitsTest {
  @ParameterizedTest
  @CsvSource({
    "0,0",
    "4096,4096",
    "64KiB,65536",
    "256 mib,268435456",
    "1GB,1000000000",
    "1.5k,1536",
    "7B,7"
  })
  void readsSizes(String text, long bytes) {
    assertThat(Units.parseBytes(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "MiB", "-1", "0.5", "1.2.3", "12 cows", "9999999TiB", "1e3"})
  void refusesWhatIsNotASizeAndShowsHowToWriteOne(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Units.parseBytes(text))
        .withMessageContainingAll("\"" + text + "\"", "64KiB");
  }

  @ParameterizedTest
  @CsvSource({
    "0,PT0S",
    "250ms,PT0.25S",
    "90s,PT90S",
    "5m,PT5M",
    "6h,PT6H",
    "30d,P30D",
    "1h30m,PT90M",
    "1h 30m,PT90M",
    "1.5s,PT1.5S",
    "100 s,PT100S",
    "PT1H30M,PT90M",
    "p2d,P2D",
    "365000d,P365000D"
  })
  void readsDurations(String text, Duration duration) {
    assertThat(Units.parseDuration(text)).isEqualTo(duration);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "90", "s", "-5s", "PT-5S", "1h30", "5y", "P1M", "9999999999999999d"})
  void refusesWhatIsNotADurationAndShowsHowToWriteOne(String text) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Units.parseDuration(text))
        .withMessageContainingAll("\"" + text + "\"", "1h30m");
  }
}
