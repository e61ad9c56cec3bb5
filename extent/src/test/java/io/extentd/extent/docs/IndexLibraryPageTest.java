package io.extentd.extent.docs;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexLibraryPageTest {
  @Test
  void itsExamplesRunAndPrintWhatTheySay(@TempDir Path scratch) throws Exception {
    DocExamples.run(
        "index-library.md",
        scratch,
        "io.extentd.extent.index",
        "io.extentd.extent.index.llrb",
        "io.extentd.extent.memory",
        "io.extentd.extent.settings");
  }
}
