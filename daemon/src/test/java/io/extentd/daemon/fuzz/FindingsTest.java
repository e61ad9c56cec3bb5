package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Set;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Replays the inputs that fuzzing has found faults with. */
class FindingsTest {
  private static final File FINDINGS = new File("src/test/resources/fuzz");

  static Set<String> targets() {
    return Target.ALL.keySet();
  }

  @ParameterizedTest
  @MethodSource("targets")
  void validInputsAreAcceptedAndFindingsDoNoHarm(String name) throws IOException {
    try (Target target = Target.ALL.get(name).get()) {
      // A seed that is refused would leave the fuzzer at the parser's door.
      assertThat(target.seeds()).isNotEmpty();
      for (byte[] seed : target.seeds()) {
        assertThat(target.run(seed)).as("a seed is accepted").isTrue();
      }
      SoftAssertions all = new SoftAssertions();
      File[] findings = new File(FINDINGS, name).listFiles();
      for (File finding : findings == null ? new File[0] : findings) {
        byte[] input = Files.readAllBytes(finding.toPath());
        all.check(
            () ->
                assertThatCode(() -> target.run(input))
                    .as("%s", finding)
                    .doesNotThrowAnyException());
      }
      all.assertAll();
    }
  }

  @Test
  void everyFindingHasATarget() {
    assertThat(FINDINGS.list()).isSubsetOf(targets());
  }
}
