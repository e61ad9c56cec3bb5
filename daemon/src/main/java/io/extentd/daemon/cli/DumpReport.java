package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.AssignedKeys;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.MessageCursor;
import io.extentd.Page;
import io.extentd.daemon.cluster.StoppedNode.Replica;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.repair.DumpListener;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.FolderFile;
import io.extentd.extent.repair.ReplicaLog;
import io.extentd.extent.repair.StoreDump;
import io.extentd.extent.state.Command;
import java.io.IOException;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Prints what {@code dump} reads, as tables or as JSON. Not thread-safe. */
final class DumpReport implements DumpListener {
  private static final String FILE_ROW = "%-13s  %7s  %10s  %s";
  private static final String COMMAND_ROW = "%7s  %8s  %-10s  %s";

  private final Report report;
  private final JsonFields fields = new JsonFields();

  private boolean begun;
  private @Nullable ExtentId headed;

  DumpReport(Report report) {
    this.report = report;
  }

  /** Runs a dump, and returns whether it met no damage. */
  boolean of(StoreDump dump, ReplicaLog log, StoreDump.Selection selection) throws IOException {
    try {
      return dump.run(log, selection, this);
    } catch (Unprintable e) {
      throw e.cause;
    }
  }

  /** Does the same for one group's store, under a heading. */
  boolean of(Replica store, StoreDump.Selection selection) throws IOException {
    if (begun) {
      report.text("");
    }
    begun = true;
    report.text("group " + store.group() + ", in " + store.store());
    report.within(OptionalInt.of(store.group()));
    return of(new StoreDump(store.store()), store.log(), selection);
  }

  @Override
  public void begin(StoreDump.Part part) {
    switch (part) {
      case EXTENTS -> heading(TextOutput.HEADING);
      case FILES -> heading(FILE_ROW.formatted("KIND", "VERSION", "SIZE", "FILE"));
      case JOURNAL -> heading(COMMAND_ROW.formatted("SEGMENT", "OFFSET", "COMMAND", "DETAILS"));
      case MESSAGES -> headed = null;
    }
  }

  @Override
  public void extent(ExtentInfo info, SortedMap<String, Long> consumers) {
    line(
        "extent",
        () -> TextOutput.row(info),
        json -> {
          JsonFields.info(json, info);
          json.writeObjectFieldStart("consumers");
          for (Map.Entry<String, Long> consumer : consumers.entrySet()) {
            Report.number(json, consumer.getKey(), consumer.getValue());
          }
          json.writeEndObject();
        });
    consumers.forEach(
        (name, next) ->
            text("  consumer \"" + name + "\" goes on at " + Long.toUnsignedString(next)));
  }

  @Override
  public void file(FolderFile file, Optional<ExtentId> extent) {
    Optional<String> kind = file.kind().map(k -> k.name().toLowerCase(Locale.ROOT));
    line(
        "file",
        () ->
            FILE_ROW.formatted(
                kind.orElse("-"),
                kind.isPresent() ? file.version() : "-",
                Wording.size(file.bytes()),
                file.path() + extent.map(id -> " of " + id).orElse("")),
        json -> {
          json.writeStringField("file", file.path().toString());
          json.writeStringField("kind", kind.orElse(null));
          json.writeStringField("version", kind.isPresent() ? "" + file.version() : null);
          Report.number(json, "bytes", file.bytes());
          owner(json, extent);
        });
  }

  @Override
  public void command(JournalPosition record, Command command, Optional<ExtentId> extent) {
    CommandWords words = new CommandWords(command);
    line(
        "command",
        () ->
            COMMAND_ROW.formatted(
                record.segment(),
                record.offset(),
                words.name(),
                extent.map(id -> id + " ").orElse("") + words.text()),
        json -> {
          Report.number(json, "segment", record.segment());
          Report.number(json, "offset", record.offset());
          json.writeStringField("command", words.name());
          owner(json, extent);
          words.write(json);
        });
  }

  @Override
  public void messages(ExtentId extent, KeyPattern pattern, Page page) {
    headMessages(extent);
    boolean timer = pattern == KeyPattern.TIMER;
    for (MessageCursor cursor = page.cursor(); cursor.next(); ) {
      Message message = cursor.message();
      byte[] payload = message.payload();
      line(
          "message",
          () -> describe(message, timer),
          json -> {
            owner(json, Optional.of(extent));
            fields.message(
                json, message.address(), message.key(), timer, payload, 0, payload.length);
          });
    }
  }

  private String describe(Message message, boolean timer) {
    byte[] payload = message.payload();
    String lead =
        "  " + message.position() + (timer ? ", due " + AssignedKeys.time(message.key()) : "");
    return fields.isUtf8(payload, 0, payload.length)
        ? lead + ": " + new String(payload, UTF_8)
        : lead + ", in Base64: " + Base64.getEncoder().encodeToString(payload);
  }

  @Override
  public void unreadable(ExtentId extent, long firstAddress, long lastAddress) {
    headMessages(extent);
    line(
        "unreadable",
        () -> "  " + FindingWords.addresses(firstAddress, lastAddress) + " cannot be read",
        json -> {
          owner(json, Optional.of(extent));
          Report.number(json, "first", firstAddress);
          Report.number(json, "last", lastAddress);
        });
  }

  @Override
  public void found(Finding finding) {
    try {
      report.line(FindingWords.text(finding), json -> FindingWords.write(finding, json));
    } catch (IOException e) {
      throw new Unprintable(e);
    }
  }

  private static void owner(JsonGenerator json, Optional<ExtentId> extent) throws IOException {
    json.writeStringField("id", extent.map(id -> id.uuid().toString()).orElse(null));
    json.writeStringField("name", extent.flatMap(ExtentId::name).orElse(null));
  }

  private void headMessages(ExtentId extent) {
    if (!extent.equals(headed)) {
      headed = extent;
      heading("messages of " + extent);
    }
  }

  private void heading(String text) {
    if (begun) {
      text("");
    }
    begun = true;
    text(text);
  }

  private void text(String text) {
    try {
      report.text(text);
    } catch (IOException e) {
      throw new Unprintable(e);
    }
  }

  private void line(String type, Supplier<String> text, Report.Fields rest) {
    try {
      report.line(
          report.isJson() ? "" : text.get(),
          json -> {
            json.writeStringField("type", type);
            rest.write(json);
          });
    } catch (IOException e) {
      throw new Unprintable(e);
    }
  }

  /** Carries a failure of the output through the dump, which would take it for the disk's. */
  private static final class Unprintable extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final IOException cause;

    Unprintable(IOException cause) {
      super(cause);
      this.cause = cause;
    }
  }
}
