package io.extentd.extent.index;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeysTest {
  private final Random random = new Random(1);

  @Test
  void keysCompareUnsignedWithTheShorterFirst() {
    assertThat(Keys.compare(bytes("\177"), bytes("\200"))).isNegative();
    assertThat(Keys.compare(bytes("ab"), bytes("ab\0"))).isNegative();
    assertThat(Keys.compare(bytes("ab"), bytes("ab"))).isZero();
  }

  @Test
  void aPrefixMatchMakesEveryKeyThatStartsWithTheLimitEqualToIt() {
    assertThat(Keys.compare(bytes("abc"), bytes("ab"), true)).isZero();
    assertThat(Keys.compare(bytes("abc"), bytes("ab"), false)).isPositive();
    assertThat(Keys.compare(bytes("a"), bytes("ab"), true)).isNegative();
    assertThat(Keys.compare(bytes("ac"), bytes("ab"), true)).isPositive();
  }

  @Test
  void rangesAgreeWithComparison() {
    for (int i = 0; i < 5_000; i++) {
      byte[] key = awkwardKey();
      byte[] bound = awkwardKey();
      int order = Keys.compare(key, bound);
      int prefixOrder = Keys.compare(key, bound, true);
      assertThat(Range.ALL.atLeast(bound).contains(key)).isEqualTo(order >= 0);
      assertThat(Range.ALL.above(bound).contains(key)).isEqualTo(order > 0);
      assertThat(Range.ALL.atMost(bound).contains(key)).isEqualTo(order <= 0);
      assertThat(Range.ALL.below(bound).contains(key)).isEqualTo(order < 0);
      assertThat(Range.ALL.throughPrefix(bound).contains(key)).isEqualTo(prefixOrder <= 0);
      assertThat(Range.prefix(bound).contains(key)).isEqualTo(prefixOrder == 0);
    }
  }

  @Test
  void parametersComeBackAndLeaveTheOrderOfKeysAlone() {
    for (int i = 0; i < 5_000; i++) {
      byte[] key = awkwardKey();
      byte[] other = awkwardKey();
      long[] parameters = random.longs(random.nextInt(3), -2, 2).toArray();
      byte[] encoded = ParameterizedKey.encode(key, parameters);
      assertThat(ParameterizedKey.key(encoded)).isEqualTo(key);
      assertThat(ParameterizedKey.parameters(encoded)).isEqualTo(parameters);
      if (Keys.compare(key, other) != 0) {
        assertThat(Integer.signum(Keys.compare(encoded, ParameterizedKey.encode(other, -1, 0))))
            .isEqualTo(Integer.signum(Keys.compare(key, other)));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "plain", "a\0", "a\0\377", "a\0\1", "a\0\0short"})
  void aKeyThatWasNotEncodedIsRefused(String key) {
    assertThatThrownBy(() -> ParameterizedKey.key(bytes(key)))
        .hasMessageStartingWith("INVALID_ARGUMENT");
  }

  private byte[] awkwardKey() {
    byte[] key = new byte[random.nextInt(4)];
    for (int i = 0; i < key.length; i++) {
      key[i] = (byte) (random.nextInt(4) - 2);
    }
    return key;
  }

  private static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }
}
