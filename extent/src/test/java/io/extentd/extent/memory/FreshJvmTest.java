package io.extentd.extent.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.FreshJvm;
import io.extentd.extent.index.llrb.Llrb;
import io.extentd.extent.index.llrb.LlrbOptions;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a program sees that starts the library in a JVM with no flags. */
class FreshJvmTest {
  private static final String FIRST_WRITE = "the first write";

  private static String output;
  private static String errors;

  /** Reads settings and an empty tree, and then writes. */
  static final class Program {
    private Program() {}

    public static void main(String[] arguments) {
      long capacity = Settings.EMPTY.with("capacity", "1MiB").getBytes("capacity");
      try (Llrb tree = Llrb.create("fresh", LlrbOptions.LLRB.withCapacityBytes(capacity))) {
        tree.get(new byte[1]);
        System.out.println(FIRST_WRITE);
        tree.set(new byte[1], new byte[1]);
      }
    }
  }

  @BeforeAll
  static void runProgram(@TempDir Path dir) throws Exception {
    FreshJvm run = FreshJvm.run(Program.class, dir);
    output = run.output();
    errors = run.errors();
  }

  @Test
  void librariesThatAreSlowToStartWaitUntilTheyAreNeeded() {
    assertThat(output.substring(0, output.indexOf(FIRST_WRITE)))
        .contains(Arena.class.getName())
        .doesNotContain("net.openhft", "com.fasterxml");
  }

  @Test
  void theErrorSaysWhichFlagsAreMissing() {
    assertThat(errors.lines().filter(line -> line.contains("Exception in thread")))
        .singleElement()
        .asString()
        .contains("UNSUPPORTED", "--add-exports");
  }
}
