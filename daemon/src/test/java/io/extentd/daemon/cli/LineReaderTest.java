package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LineReaderTest {
  private static final int LIMIT = 1 << 20;
  private static final String MARK = "\uFEFF";

  @Test
  void linesAndTheirNumbersDoNotDependOnHowTheInputArrives() {
    Random random = new Random(1);
    String[] parts = {"\n", "\r", "\r\n", "a", " ", "é", "😀", "x".repeat(300)};
    for (int round = 0; round < 500; round++) {
      StringBuilder text = new StringBuilder();
      random.ints(random.nextInt(30), 0, parts.length).forEach(i -> text.append(parts[i]));
      List<String> expected = new ArrayList<>();
      List<String> all = text.toString().lines().toList();
      for (int i = 0; i < all.size(); i++) {
        if (!all.get(i).isEmpty()) {
          expected.add((i + 1) + ":" + all.get(i));
        }
      }
      Pieces input = new Pieces(text.toString().getBytes(UTF_8), () -> 1 + random.nextInt(9));
      assertThat(lines(input, UTF_8)).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void markedUnicodeBecomesUtf8WithoutTheMark(String charset) {
    byte[] bytes = (MARK + "naïve\r\n\u010a😀\u0d0a\r\nend").getBytes(Charset.forName(charset));
    for (Pieces input : List.of(Pieces.whole(bytes), new Pieces(bytes, () -> 1))) {
      assertThat(lines(input, UTF_8)).containsExactly("1:naïve", "2:\u010a😀\u0d0a", "3:end");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16LE", "UTF-16BE"})
  void utf16IsRecognizedWithoutItsMark(String charset) {
    byte[] bytes = "first café\nsecond\n".getBytes(Charset.forName(charset));
    assertThat(lines(Pieces.whole(bytes), UTF_8)).containsExactly("1:first café", "2:second");
  }

  @ParameterizedTest
  @ValueSource(strings = {"café", "ÿ", "ï»", "a\0b\0", "\0\0\0\0", "\0", "þ\0\1\2"})
  void otherBytesAreUntouched(String line) {
    byte[] bytes = (line + "\n" + line).getBytes(ISO_8859_1);
    assertThat(lines(Pieces.whole(bytes), ISO_8859_1)).containsExactly("1:" + line, "2:" + line);
  }

  @Test
  void brokenUtf16FailsAtItsLineAfterTheLinesBeforeIt() {
    byte[] sound = (MARK + "one\ntwo\nth").getBytes(UTF_16LE);
    LineReader reader = reader(Pieces.whole(Arrays.copyOf(sound, sound.length + 1)));
    assertThat(reader.next()).isTrue();
    assertThat(reader.next()).isTrue();
    assertThatThrownBy(reader::next).hasMessageContaining("UTF-16LE");
    assertThat(reader.line()).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a\n", "a\r"})
  void aLineIsGivenWithoutWaitingForMore(String line) {
    Pieces input = new Pieces((line + "later").getBytes(UTF_8), () -> line.length());
    assertThat(reader(input).next()).isTrue();
    assertThat(input.given()).isEqualTo(line.length());
  }

  @Test
  void aLineAtTheLimitFitsAndALongerOneIsRefusedBeforeItsEnd() {
    Pieces input =
        Pieces.whole(("x".repeat(LIMIT) + "\r\n" + "y".repeat(8 * LIMIT)).getBytes(UTF_8));
    LineReader reader = reader(input);
    assertThat(reader.next()).isTrue();
    assertThat(reader.length).isEqualTo(LIMIT);
    assertThatThrownBy(reader::next).hasMessageStartingWith("TOO_LARGE: the line");
    assertThat(reader.line()).isEqualTo(2);
    assertThat(input.given()).isLessThan(3 * LIMIT);
  }

  @Test
  void rawInputAtTheLimitFitsAndMoreIsRefusedBeforeItsEnd() {
    RawReader fitting = new RawReader(Pieces.whole(new byte[LIMIT]), LIMIT);
    assertThat(fitting.next()).isTrue();
    assertThat(fitting.length).isEqualTo(LIMIT);
    assertThat(fitting.next()).isFalse();

    Pieces input = Pieces.whole(new byte[8 * LIMIT]);
    assertThatThrownBy(new RawReader(input, LIMIT)::next).hasMessageStartingWith("TOO_LARGE");
    assertThat(input.given()).isEqualTo(LIMIT + 1);
  }

  private static LineReader reader(ByteSource input) {
    return new LineReader(new TextSource(input), LIMIT);
  }

  private static List<String> lines(ByteSource input, Charset charset) {
    List<String> lines = new ArrayList<>();
    for (LineReader reader = reader(input); reader.next(); ) {
      lines.add(
          reader.line() + ":" + new String(reader.bytes, reader.offset, reader.length, charset));
    }
    return lines;
  }
}
