package io.extentd.extent;

import io.extentd.extent.docs.DocExamples;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ManualTest {
  @ParameterizedTest
  @ValueSource(strings = {"embedding.md", "timers.md", "index-library.md"})
  void theExamplesRunAndPrintWhatThePageSays(String page, @TempDir Path scratch) throws Exception {
    DocExamples.run(page, scratch);
  }
}
