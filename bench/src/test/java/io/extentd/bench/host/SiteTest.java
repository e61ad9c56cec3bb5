package io.extentd.bench.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SiteTest {
  // Waits on its input, which the test holds open.
  private static final List<String> IDLE = List.of("cat");

  @TempDir Path parent;

  @Test
  void closingEndsItsProcessesAndRemovesOnlyItsOwnFiles() throws IOException {
    Path bystander = Files.writeString(parent.resolve("bystander"), "kept");
    Site site = Site.in(parent, "run");
    Site inner = site.inner("system");
    Files.createSymbolicLink(inner.folder().resolve("link"), parent);
    ServerProcess process = inner.start("idle", IDLE);

    site.close();

    assertThat(ProcessHandle.of(process.pid())).isEmpty();
    assertThat(parent.toFile().listFiles()).containsExactly(bystander.toFile());
  }

  @Test
  void aClientThatFailsToCloseLeavesNothingBehind() throws IOException {
    Site site = Site.in(parent, "run");
    ServerProcess process = site.start("idle", IDLE);
    site.own(
        () -> {
          throw new IOException("stuck");
        });

    assertThatThrownBy(site::close).hasMessageContaining("stuck");

    assertThat(ProcessHandle.of(process.pid())).isEmpty();
    assertThat(parent).isEmptyDirectory();
  }

  @Test
  void nothingStartsAfterAnAbort() throws IOException {
    Site site = Site.in(parent, "run");
    Site inner = site.inner("system");
    ServerProcess process = inner.start("idle", IDLE);

    site.abort();

    assertThatThrownBy(() -> inner.start("idle", IDLE)).hasMessageContaining("stopped");
    assertThatThrownBy(() -> site.inner("another")).hasMessageContaining("stopped");
    assertThat(ProcessHandle.of(process.pid())).isEmpty();
    assertThat(parent).isEmptyDirectory();
  }

  @Test
  void aServerThatDiesAtStartIsReportedWithItsOutput() throws IOException {
    try (Site site = Site.in(parent, "run")) {
      ServerProcess process = site.start("broken", List.of("sh", "-c", "echo no room; exit 3"));

      assertThatThrownBy(() -> process.awaitOutput(Pattern.compile("ready")))
          .hasMessageContainingAll("broken exited with status 3", "no room");
    }
  }

  @Test
  void diskUseIncludesFilesThatAreUnlinkedButOpen() throws IOException {
    try (Site site = Site.in(parent, "run")) {
      Path data = Files.createDirectory(site.folder().resolve("data"));
      Path file = Files.write(data.resolve("file"), new byte[1000]);
      String holdAndUnlink = "exec 3<\"$0\"; rm \"$0\"; echo ready; exec cat";
      ServerProcess holder =
          site.start("holder", List.of("sh", "-c", holdAndUnlink, file.toString()));
      holder.awaitOutput(Pattern.compile("ready"));

      assertThat(Volume.usedBytes(data, holder)).isEqualTo(1000);
    }
  }
}
