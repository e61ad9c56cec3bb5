package io.extentd.extent;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a program printed in a JVM of its own, which has no flags and logs each class it loads. */
public record FreshJvm(String output, String errors) {
  /** Runs a program to its end, with a folder of its own as its argument. */
  public static FreshJvm run(Class<?> program, Path dir) throws IOException, InterruptedException {
    Path errorFile = dir.resolve("errors");
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classPath = System.getProperty("java.class.path");
    String folder = dir.resolve("data").toString();
    Process process =
        new ProcessBuilder(java, "-verbose:class", "-cp", classPath, program.getName(), folder)
            .redirectError(errorFile.toFile())
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    process.waitFor();
    return new FreshJvm(output, Files.readString(errorFile));
  }
}
