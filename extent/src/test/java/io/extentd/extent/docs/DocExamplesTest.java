package io.extentd.extent.docs;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DocExamplesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "java | int x = missing();                | Examples.java:4",
        "java | assert !Files.isDirectory(dir);   | example 1",
        "java | System.out.println(1 + 1); // 3   | it prints 2",
        "sh   | ls                                | no Java example"
      })
  void aWrongPageFails(String language, String code, String error, @TempDir Path scratch)
      throws Exception {
    Path page = scratch.resolve("page.md");
    Files.writeString(page, "# Title\n\n```" + language + "\n" + code + "\n```\n");
    assertThatThrownBy(() -> DocExamples.run(page, scratch)).hasMessageContaining(error);
  }
}
