package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads what strace saw a process write, sync, rename and send. Bytes are Latin-1 strings. */
final class Trace {
  private static final String CALLS =
      "pwrite64,fdatasync,fsync,?rename,?renameat,renameat2,write,writev,sendto,sendmsg";
  private static final Pattern ENTRY = Pattern.compile("(\\d+) +(\\w+)\\((?:\\d+<([^>]*)>)?");
  private static final Pattern RESUMED = Pattern.compile("(\\d+) +<\\.\\.\\. \\w+ resumed>");
  private static final Pattern RESULT = Pattern.compile("\\) += (\\d+)");
  private static final Pattern OFFSET = Pattern.compile("\", \\d+, (\\d+)");

  /**
   * A system call.
   *
   * @param start the line of the trace at which it was entered
   * @param file what its descriptor stands for
   * @param strings its arguments that are strings or buffers
   * @param offset where a write to a file goes
   */
  record Call(int start, String name, String file, List<String> strings, int offset) {}

  /** The entry of a call, or its successful return with a result. */
  record Event(Call call, boolean returned, int line, int result) {}

  private Trace() {}

  /** Returns the words that make a command leave a trace. */
  static List<String> command(Path output) {
    return List.of(
        "strace",
        "--follow-forks",
        "--seccomp-bpf",
        "--quiet=all",
        "--signal=none",
        "--decode-fds=path",
        "-xx",
        "--string-limit=" + (8 << 20),
        "--trace=" + CALLS,
        // On a quick disk, an answer that did not wait for its sync could still lose the race.
        "--inject=fdatasync:delay_enter=2000",
        "--output=" + output);
  }

  /**
   * Returns the events in order. A thread stands still while strace writes its line, so whatever
   * one event caused comes after it.
   */
  static List<Event> read(Path output) throws IOException {
    List<String> lines = Files.readAllLines(output, ISO_8859_1);
    List<Event> events = new ArrayList<>();
    Map<String, Call> running = new HashMap<>();
    // The last line may be cut short.
    for (int number = 0; number < lines.size() - 1; number++) {
      String line = lines.get(number);
      Matcher entry = ENTRY.matcher(line);
      Matcher resumed = RESUMED.matcher(line);
      Call call = null;
      if (entry.lookingAt()) {
        call = call(number, entry, line);
        running.put(entry.group(1), call);
        events.add(new Event(call, false, number, 0));
      } else if (resumed.lookingAt()) {
        call = running.get(resumed.group(1));
      }
      Matcher result = RESULT.matcher(tail(line));
      if (call != null && result.find()) {
        events.add(new Event(call, true, number, Integer.parseInt(result.group(1))));
      }
    }
    return events;
  }

  private static Call call(int number, Matcher entry, String line) {
    String[] parts = line.split("\"", -1);
    List<String> strings = new ArrayList<>();
    for (int quoted = 1; quoted < parts.length; quoted += 2) {
      strings.add(unescape(parts[quoted]));
    }
    Matcher offset = OFFSET.matcher(tail(line));
    return new Call(
        number,
        entry.group(2),
        entry.group(3) == null ? "" : unescape(entry.group(3)),
        strings,
        offset.lookingAt() ? Integer.parseInt(offset.group(1)) : 0);
  }

  private static String tail(String line) {
    return line.substring(Math.max(0, line.lastIndexOf('"')));
  }

  private static String unescape(String hex) {
    return new String(HexFormat.of().withPrefix("\\x").parseHex(hex), ISO_8859_1);
  }
}
