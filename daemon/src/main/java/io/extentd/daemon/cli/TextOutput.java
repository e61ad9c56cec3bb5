package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.AssignedKeys;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.daemon.text.Printable;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;

/** Output for people. Payloads are printed as they are; all else is made safe for a terminal. */
final class TextOutput extends Output {
  // The name comes last, so that no row depends on the width of another.
  private static final String ROW = "%-10s  %-8s  %13s  %10s  %-20s  %-6s  %s";

  static final String HEADING =
      ROW.formatted("KEYS", "ENGINE", "MESSAGES", "SIZE", "MODIFIED", "SEALED", "EXTENT");

  private final OutputStream out;
  private boolean headed;

  TextOutput(OutputStream out) {
    this.out = new BufferedOutputStream(out, BUFFER_BYTES);
  }

  @Override
  void message(long address, long key, boolean timer, byte[] bytes, int offset, int length)
      throws IOException {
    out.write(bytes, offset, length);
    out.write('\n');
  }

  @Override
  void acknowledged(Positions positions) {}

  @Override
  void position(Position position) throws IOException {
    line(describe(position));
  }

  @Override
  void change(Position position) throws IOException {
    if (position.exists()) {
      position(position);
    } else if (position.equals(Position.NONE)) {
      line("deleted");
    } else {
      line("purged or cancelled at address " + Long.toUnsignedString(position.address()));
    }
  }

  @Override
  void purged(Purged purged) throws IOException {
    String done =
        purged.address() == Position.INVALID_ADDRESS
            ? "nothing to purge"
            : "purged up to address " + Long.toUnsignedString(purged.address());
    line(done + "; next: " + describe(purged.next()));
  }

  @Override
  void info(ExtentInfo info) throws IOException {
    field("name", info.id().name().orElse("(none)"));
    field("id", info.id().uuid());
    field("keys", info.pattern());
    field("engine", info.engine());
    field("messages", info.messages());
    field("size", Wording.size(info.bytes()));
    field("modified", modified(info));
    field("first", describe(info.first(), info.pattern()));
    field("last", describe(info.last(), info.pattern()));
    field("sealed", sealed(info));
    field("retention", Wording.retention(info.retention()));
  }

  @Override
  void extents(List<ExtentInfo> page) throws IOException {
    if (!headed) {
      line(HEADING);
      headed = true;
    }
    Comparator<ExtentInfo> byLabel = Comparator.comparing(info -> Printable.label(info.id()));
    for (ExtentInfo info : page.stream().sorted(byLabel).toList()) {
      line(row(info));
    }
  }

  /** Returns an extent's row in the table of extents. */
  static String row(ExtentInfo info) {
    return ROW.formatted(
        info.pattern(),
        info.engine(),
        info.messages(),
        Wording.size(info.bytes()),
        modified(info),
        sealed(info),
        Printable.label(info.id()));
  }

  @Override
  void confirm(String sentence) throws IOException {
    line(sentence);
  }

  @Override
  void flush() throws IOException {
    out.flush();
  }

  private static Instant modified(ExtentInfo info) {
    return Instant.ofEpochSecond(0, info.modifiedNanos()).truncatedTo(ChronoUnit.SECONDS);
  }

  private static String sealed(ExtentInfo info) {
    return info.sealed() ? "yes" : "no";
  }

  private static String describe(Position position) {
    return position.exists() ? position.toString() : "none";
  }

  private static String describe(Position position, KeyPattern pattern) {
    return position.exists() && pattern == KeyPattern.TIMER
        ? position + ", due " + AssignedKeys.time(position.key())
        : describe(position);
  }

  private void field(String name, Object value) throws IOException {
    line("%-10s %s".formatted(name, value));
  }

  private void line(String text) throws IOException {
    out.write(Printable.of(text).getBytes(UTF_8));
    out.write('\n');
  }
}
