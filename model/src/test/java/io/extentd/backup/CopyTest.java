package io.extentd.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.Backup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CopyTest {
  @TempDir Path parent;

  private boolean closed;

  private static Piece piece(String file, long offset, String text) {
    return new Piece(file, offset, UTF_8.encode(text), "");
  }

  /** Copies a snapshot that claims two files of four bytes in all. */
  private Backup copy(List<Piece> all) {
    Iterator<Piece> left = all.iterator();
    Pieces pieces =
        new Pieces() {
          @Override
          public int files() {
            return 2;
          }

          @Override
          public long bytes() {
            return 4;
          }

          @Override
          public Piece next() {
            assertThat(parent.resolve("copy").resolve(BackupFolder.MARKER)).exists();
            return left.hasNext() ? left.next() : Piece.END;
          }

          @Override
          public void close() {
            closed = true;
          }
        };
    return Copy.make(parent.resolve("copy"), () -> pieces, (copied, total) -> {});
  }

  @Test
  void theMarkerStaysUntilTheCopyIsWhole() {
    assertThat(copy(List.of(piece("a/b", 0, "12"), piece("a/b", 2, "34"), piece("c", 0, ""))))
        .isEqualTo(new Backup(2, 4));

    assertThat(parent.resolve("copy/a/b")).hasContent("1234");
    assertThat(parent.resolve("copy/c")).isEmptyFile();
    assertThat(parent.resolve("copy").resolve(BackupFolder.MARKER)).doesNotExist();
    assertThat(closed).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "../x",
        "a/../../x",
        "..",
        "a/..",
        "PARENT/x",
        "a/b/c",
        ".x",
        "a\\b",
        "x\n",
        "x\0"
      })
  void aNameThatNoStoreHasIsRefused(String name) throws IOException {
    Piece piece = piece(name.replace("PARENT", parent.toString()), 0, "1234");

    assertThatThrownBy(() -> copy(List.of(piece))).hasMessageStartingWith("BAD_FRAME");
    try (Stream<Path> all = Files.walk(parent)) {
      assertThat(all.filter(Files::isRegularFile))
          .containsExactly(parent.resolve("copy").resolve(BackupFolder.MARKER));
    }
  }

  static Stream<List<Piece>> wrongPieces() {
    return Stream.of(
        List.of(),
        List.of(piece("a", 0, "1234")),
        List.of(piece("a", 0, "12"), piece("b", 0, "3")),
        List.of(piece("a", 0, "12"), piece("b", 0, "345")),
        List.of(piece("a", 0, "12"), piece("b", 0, "34"), piece("c", 0, "")),
        List.of(piece("a", 0, "1"), piece("a", 2, "2"), piece("b", 0, "34")),
        List.of(piece("a", 0, "1"), piece("b", 0, "2"), piece("a", 1, "34")),
        List.of(piece("a", 0, "12"), piece("a", 2, ""), piece("b", 0, "34")),
        List.of(piece("a", 0, "12"), piece("a", 0, "34")),
        List.of(piece("a", 0, "12"), piece(BackupFolder.MARKER, 0, "34")));
  }

  @ParameterizedTest
  @MethodSource("wrongPieces")
  void piecesThatDoNotAddUpLeaveTheCopyUnfinished(List<Piece> pieces) {
    assertThatThrownBy(() -> copy(pieces)).hasMessageContaining("is unfinished");

    assertThat(parent.resolve("copy").resolve(BackupFolder.MARKER)).exists();
    assertThat(closed).isTrue();
  }
}
