package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.docs.DocExamples;
import io.extentd.extent.settings.Settings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManualTest {
  @ParameterizedTest
  @ValueSource(strings = {"embedding.md", "timers.md"})
  void theExamplesRunAndPrintWhatThePageSays(String page, @TempDir Path scratch) throws Exception {
    DocExamples.run(page, scratch);
  }

  @Test
  void theTableOfSettingsHasEveryDefault() throws Exception {
    String page = Files.readString(Path.of("..", "docs", "embedding.md"));
    var listed =
        Pattern.compile("(?m)^\\| `([a-z]+\\.[a-z.]+)` \\| `(.*?)` \\|")
            .matcher(page)
            .results()
            .collect(Collectors.toMap(row -> row.group(1), row -> row.group(2)));
    Settings defaults = StoreManager.defaults();
    assertThat(listed)
        .isEqualTo(defaults.keys().stream().collect(Collectors.toMap(k -> k, defaults::getString)));
  }
}
