package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.ParameterException;

/**
 * One run of {@code extentd}, from its arguments to its exit status. Every failure ends here, as
 * one line on standard error.
 *
 * @param name the subcommand, or empty
 * @param arguments those before the name and those after it
 */
record Invocation(String name, List<String> arguments) {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int WRONG_USAGE = 2;

  /** Picks out the subcommand, as the launcher does. */
  static Invocation of(List<String> all) {
    int at = 0;
    while (at < all.size() && all.get(at).startsWith("-")) {
      at += ConnectionOptions.WITH_VALUES.contains(all.get(at)) ? 2 : 1;
    }
    if (at >= all.size()) {
      return new Invocation("", all);
    }
    List<String> rest = new ArrayList<>(all);
    String name = rest.remove(at);
    if (name.equals("help")) {
      rest.add("--help");
      return of(rest);
    }
    return new Invocation(name, rest);
  }

  int run(Terminal terminal) {
    try {
      if (name.isEmpty()) {
        terminal.out().write(overview().getBytes(UTF_8));
      } else {
        runSubcommand(terminal);
      }
      return DONE;
    } catch (ParameterException | UsageException e) {
      String help = Subcommands.NAMES.contains(name) ? name + " --help" : "--help";
      terminal.note(ErrorCode.INVALID_ARGUMENT + ": " + problem(e) + "; see extentd " + help);
      return WRONG_USAGE;
    } catch (ExtentException e) {
      terminal.note(e.code() + ": " + e.detail());
      return FAILED;
    } catch (IOException e) {
      if (ClosedPipe.caused(e)) {
        return DONE;
      }
      terminal.note(ErrorCode.IO_ERROR + ": cannot write the output: " + e.getMessage());
      return FAILED;
    } catch (RuntimeException | Error e) {
      StackTraceElement[] stack = e.getStackTrace();
      terminal.note(ErrorCode.INTERNAL + ": " + e + (stack.length == 0 ? "" : " at " + stack[0]));
      return FAILED;
    }
  }

  private String overview() {
    if (arguments.contains("--version") || arguments.contains("-V")) {
      String version = Invocation.class.getPackage().getImplementationVersion();
      return "extentd " + Objects.requireNonNullElse(version, "(unpackaged)") + "\n";
    }
    if (arguments.contains("--help") || arguments.contains("-h")) {
      return Subcommands.overview();
    }
    throw new UsageException("name a command: " + String.join(", ", Subcommands.NAMES));
  }

  private void runSubcommand(Terminal terminal) throws IOException {
    CommandLine parser = Subcommands.parser(name);
    if (parser.parseArgs(arguments.toArray(new String[0])).isUsageHelpRequested()) {
      terminal.out().write(parser.getUsageMessage(Ansi.OFF).getBytes(UTF_8));
    } else {
      parser.<Subcommand>getCommand().run(terminal);
    }
  }

  /** Words picocli's messages as ours are, and without its count of the arguments. */
  private static String problem(RuntimeException wrongUsage) {
    String message =
        String.valueOf(wrongUsage.getMessage())
            .replaceFirst("^Unmatched (arguments?) (at|from) index \\d+", "Unexpected $1")
            .replaceFirst("positional parameter at index \\S+ \\((\\w+)\\)", "$1");
    return wrongUsage instanceof UsageException
        ? message
        : Character.toLowerCase(message.charAt(0)) + message.substring(1);
  }
}
