package io.extentd.daemon.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ExtentId;
import io.extentd.extent.repair.Finding;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;

/** Puts a finding of an offline tool into words, and into JSON. */
final class FindingWords {
  private FindingWords() {}

  static String text(Finding finding) {
    if (finding instanceof Finding.Damage f) {
      return "damaged: " + f.file() + ": " + f.problem();
    } else if (finding instanceof Finding.Loss f) {
      String what =
          f.messages().isPresent()
              ? Wording.messages(f.messages().getAsLong()) + " of " + f.extent() + " at "
              : "messages of " + f.extent() + " within ";
      return "lost: " + what + addresses(f.firstAddress(), f.lastAddress());
    } else if (finding instanceof Finding.LostChanges f) {
      return "lost: the changes to any extent that "
          + f.file()
          + " held there"
          + f.after().map(time -> ", from " + time).orElse("")
          + f.before().map(time -> ", until " + time).orElse("");
    } else if (finding instanceof Finding.Miscount f) {
      String lead =
          f.found() < f.expected()
              ? "lost: " + Wording.messages(f.expected() - f.found()) + " of "
              : "miscounted: ";
      return "%s%s, which has %d where the catalog counts %d"
          .formatted(lead, f.extent(), f.found(), f.expected());
    } else if (finding instanceof Finding.LostCancels f) {
      return "note: where " + f.extent() + " has lost messages, cancelled ones may show again";
    } else if (finding instanceof Finding.Nameless f) {
      return "lost: the name and settings of an extent, which repair calls " + f.extent();
    } else if (finding instanceof Finding.Skipped f) {
      return "note: %s may have given out %s, so repair leaves them unused"
          .formatted(f.extent(), addresses(f.firstAddress(), f.lastAddress()));
    }
    Finding.SetAside f = (Finding.SetAside) finding;
    return "kept: " + f.file() + " as " + f.keptAs().getFileName();
  }

  static String addresses(long first, long last) {
    return first == last
        ? "address " + Long.toUnsignedString(first)
        : "addresses " + Long.toUnsignedString(first) + " to " + Long.toUnsignedString(last);
  }

  static void write(Finding finding, JsonGenerator json) throws IOException {
    if (finding instanceof Finding.Damage f) {
      start(json, "damaged", f.file());
      json.writeStringField("problem", f.problem());
    } else if (finding instanceof Finding.Loss f) {
      start(json, "lost", f.extent());
      json.writeStringField("file", f.file().toString());
      range(json, f.firstAddress(), f.lastAddress());
      json.writeStringField(
          "messages", f.messages().isPresent() ? Long.toString(f.messages().getAsLong()) : null);
    } else if (finding instanceof Finding.LostChanges f) {
      start(json, "lostChanges", f.file());
      json.writeStringField("from", f.after().map(Instant::toString).orElse(null));
      json.writeStringField("until", f.before().map(Instant::toString).orElse(null));
    } else if (finding instanceof Finding.Miscount f) {
      start(json, "miscount", f.extent());
      Report.number(json, "expected", f.expected());
      Report.number(json, "found", f.found());
    } else if (finding instanceof Finding.LostCancels f) {
      start(json, "lostCancels", f.extent());
    } else if (finding instanceof Finding.Nameless f) {
      start(json, "nameless", f.extent());
    } else if (finding instanceof Finding.Skipped f) {
      start(json, "skipped", f.extent());
      range(json, f.firstAddress(), f.lastAddress());
    } else if (finding instanceof Finding.SetAside f) {
      start(json, "kept", f.file());
      json.writeStringField("as", f.keptAs().toString());
    }
  }

  private static void start(JsonGenerator json, String type, Path file) throws IOException {
    json.writeStringField("type", type);
    json.writeStringField("file", file.toString());
  }

  private static void start(JsonGenerator json, String type, ExtentId extent) throws IOException {
    json.writeStringField("type", type);
    json.writeStringField("id", extent.uuid().toString());
    json.writeStringField("name", extent.name().orElse(null));
  }

  private static void range(JsonGenerator json, long first, long last) throws IOException {
    Report.number(json, "first", first);
    Report.number(json, "last", last);
  }
}
