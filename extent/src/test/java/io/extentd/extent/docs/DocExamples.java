package io.extentd.extent.docs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;

/**
 * Compiles and runs the {@code java} blocks of a page under {@code docs/}. Not thread-safe.
 *
 * <p>Each block is the body of a method of its own, which may throw, and has a fresh folder in
 * {@code Path dir}. Import lines in any block count for the whole page; {@code java.util}, {@code
 * java.util.concurrent}, {@code java.util.stream}, {@code java.time}, {@code java.nio}, {@code
 * java.nio.file} and {@code UTF_8} need none. Assertions are on. A statement on one line such as
 * {@code System.out.println(x); // 42} fails unless it prints what its comment says. Errors give
 * the line numbers of the page.
 */
public final class DocExamples {
  private static final Pattern PRINT =
      Pattern.compile("(\\s*)System\\.out\\.println\\((.*)\\);\\s*// (.*)");
  private static final String IMPORTS =
      "import java.util.*; import java.util.concurrent.*; import java.util.stream.*;"
          + " import java.time.*; import java.nio.*; import java.nio.file.*;"
          + " import static java.nio.charset.StandardCharsets.UTF_8;";

  private final Path page;
  private final StringBuilder imports = new StringBuilder(IMPORTS);
  private final List<String> lines = new ArrayList<>();
  private int examples;

  private DocExamples(Path page) {
    this.page = page;
  }

  /**
   * Runs the examples of a page, and fails if it has none.
   *
   * @param pageName a file name such as {@code "embedding.md"}
   * @param scratch an empty folder
   * @param packages more packages that the examples may use without an import
   */
  public static void run(String pageName, Path scratch, String... packages) throws Exception {
    run(Path.of("..", "docs", pageName), scratch, packages);
  }

  static void run(Path page, Path scratch, String... packages) throws Exception {
    DocExamples examples = new DocExamples(page);
    for (String name : packages) {
      examples.imports.append(" import ").append(name).append(".*;");
    }
    examples.extract();
    examples.compile(scratch);
    examples.execute(scratch);
  }

  /** Called by the examples in place of a print that has its output in a comment. */
  public static void expect(Object printed, String comment) {
    if (!String.valueOf(printed).equals(comment)) {
      throw new AssertionError("the page says \"" + comment + "\", but it prints " + printed);
    }
  }

  /** Makes one line of Java of each line of the page. */
  private void extract() throws IOException {
    boolean inExample = false;
    for (String line : Files.readAllLines(page)) {
      String text = line.strip();
      if (!inExample) {
        inExample = text.equals("```java");
        lines.add(
            inExample
                ? "public static void example" + examples++ + "(Path dir) throws Exception {"
                : "");
      } else if (text.equals("```")) {
        inExample = false;
        lines.add("}");
      } else if (text.startsWith("import ")) {
        imports.append(text, 0, text.indexOf(';') + 1);
        lines.add("");
      } else {
        lines.add(checkingOutput(line));
      }
    }
    if (examples == 0) {
      throw new AssertionError(page + " has no Java example");
    }
  }

  private static String checkingOutput(String line) {
    Matcher print = PRINT.matcher(line);
    if (!print.matches()) {
      return line;
    }
    String comment = print.group(3).strip().replace("\\", "\\\\").replace("\"", "\\\"");
    return "%s.expect(%s, \"%s\");".formatted(DocExamples.class.getName(), print.group(2), comment);
  }

  private void compile(Path scratch) throws IOException {
    Path source = scratch.resolve("Examples.java");
    Files.writeString(
        source, imports + " public class Examples { " + String.join("\n", lines) + "}");
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, errors, errors, "-proc:none", "-encoding", "UTF-8", source.toString());
    if (status != 0) {
      throw new AssertionError(page + " does not compile:\n" + errors.toString(UTF_8));
    }
  }

  private void execute(Path scratch) throws IOException, ReflectiveOperationException {
    URL[] classes = {scratch.toUri().toURL()};
    try (URLClassLoader loader = new URLClassLoader(classes, getClass().getClassLoader())) {
      loader.setDefaultAssertionStatus(true);
      Class<?> compiled = loader.loadClass("Examples");
      for (int i = 0; i < examples; i++) {
        Path dir = Files.createDirectory(scratch.resolve("example" + i));
        try {
          compiled.getMethod("example" + i, Path.class).invoke(null, dir);
        } catch (InvocationTargetException e) {
          throw new AssertionError(
              "example " + (i + 1) + " of " + page + " failed: " + e.getCause(), e.getCause());
        }
      }
    }
  }
}
