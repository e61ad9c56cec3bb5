package io.extentd.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.Backup;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterCopyTest {
  @TempDir Path root;

  private final List<String> progress = new ArrayList<>();
  private int open;

  /** Returns a snapshot with an empty file, and one of as many bytes as the group's number. */
  private Pieces snapshot(int group, String damage) {
    assertThat(open++).as("snapshots that are open").isZero();
    Iterator<Piece> left =
        List.of(
                new Piece("stopped", 0, UTF_8.encode(""), ""),
                new Piece("a/b", 0, UTF_8.encode("x".repeat(group)), damage),
                Piece.END)
            .iterator();
    return new Pieces() {
      @Override
      public int files() {
        return 2;
      }

      @Override
      public long bytes() {
        return group;
      }

      @Override
      public Piece next() {
        assertThat(root.resolve(BackupFolder.MARKER)).exists();
        return left.next();
      }

      @Override
      public void close() {
        open--;
      }
    };
  }

  private Backup copy(IntFunction<Pieces> snapshots) {
    return ClusterCopy.make(root, 3, snapshots, (done, all) -> progress.add(done + "/" + all));
  }

  private Pieces failingAt(int failing, int group) {
    if (group == failing) {
      throw new ExtentException(ErrorCode.NO_QUORUM, "no leader");
    }
    return snapshot(group, "");
  }

  @Test
  void eachGroupGetsAFolderAndTheSumsCoverAll() {
    assertThat(copy(group -> snapshot(group, ""))).isEqualTo(new Backup(6, 6));

    assertThat(root.resolve("cluster-backup")).content().isEqualTo("extentd cluster backup 1\n3\n");
    assertThat(root.resolve("group-1/stopped")).isEmptyFile();
    assertThat(root.resolve("group-3/a/b")).hasContent("xxx");
    assertThat(root).isDirectoryNotContaining("glob:**" + BackupFolder.MARKER);
    assertThat(progress).startsWith("0/3", "1/3").endsWith("6/6");
    assertThat(open).isZero();
  }

  @Test
  void aFailureLeavesNothingOrElseTheWholeFolderMarked() {
    assertThatThrownBy(() -> copy(group -> failingAt(1, group))).hasMessage("NO_QUORUM: no leader");
    assertThat(root).isEmptyDirectory();

    assertThatThrownBy(() -> copy(group -> failingAt(3, group)))
        .hasMessageContaining("the copy in " + root + " is unfinished");
    assertThat(root.resolve(BackupFolder.MARKER)).exists();
    assertThat(root.resolve("cluster-backup")).doesNotExist();
  }

  @Test
  void damageIsReportedOnceEveryGroupIsCopied() {
    assertThatThrownBy(() -> copy(group -> snapshot(group, group == 2 ? "a bad batch" : "")))
        .hasMessageStartingWith("CORRUPT")
        .hasMessageEndingWith("group-2");

    assertThat(root.resolve("group-3/a/b")).exists();
    assertThat(root.resolve(BackupFolder.MARKER)).doesNotExist();
  }
}
