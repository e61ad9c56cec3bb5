package io.extentd.daemon.cli;

import io.extentd.Ack;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.client.Appender;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Store messages from a file or standard input.",
      "Each non-empty line is a message, and is sent as soon as it is read. A missing extent is"
          + " created: a timer extent if a due time is given, otherwise an increasing one."
    },
    footer = {
      "  extentd put logs /var/log/syslog",
      "  echo 'send the reminder' | extentd put jobs --delay 90s",
      "  echo '{\"key\":17,\"value\":\"paid\"}' | extentd put orders --jsonl",
      "  extentd put photos photo.jpg --raw"
    })
final class PutCommand extends ExtentCommand {
  private static final String STANDARD_INPUT = "-";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "FILE",
      description = "The file to read. Default: standard input.")
  String file = STANDARD_INPUT;

  @Option(
      names = "--jsonl",
      description =
          "Take a JSON object a line, with value or base64, and optionally key, delay or at.")
  boolean jsonl;

  @Option(names = "--raw", description = "Store the whole input as one message, byte for byte.")
  boolean raw;

  @Mixin DueOptions dueOptions = new DueOptions();

  private @Nullable Due due;

  @Override
  void checkUsage() {
    due = dueOptions.due();
    if (jsonl && raw) {
      throw new UsageException("give --jsonl or --raw, not both");
    }
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    boolean typed = file.equals(STANDARD_INPUT) && terminal.inputIsTyped();
    boolean shown = terminal.errorsAreWatched() && !json && !typed;
    try (ReadAhead input = new ReadAhead(openInput(terminal));
        Progress progress = new Progress(terminal.err(), shown, "stored")) {
      terminal.signals().onStop(input::interrupt, STOP_PATIENCE);
      MessageReader reader = reader(input, client.maxMessageBytes());
      // The first object decides what kind of extent to create.
      boolean atMessage = (jsonl || raw) && readFirst(reader);
      RemoteExtent extent = openOrCreate(client, due != null || reader.due != null);
      Receipts receipts = new Receipts(output, progress);
      Appender appender = extent.appender(Ack.DURABLE, receipts::add);
      input.whenQuiet(appender::flush);
      new Upload(reader, appender, due).run(atMessage);
      receipts.conclude(extent);
    }
  }

  private InputStream openInput(Terminal terminal) {
    try {
      return file.equals(STANDARD_INPUT) ? terminal.in() : new FileInputStream(file);
    } catch (FileNotFoundException e) {
      if (new File(file).exists()) {
        throw new ExtentException(ErrorCode.IO_ERROR, "cannot read " + e.getMessage(), e);
      }
      throw new ExtentException(
          ErrorCode.NOT_FOUND,
          "there is no file \"" + file + "\"; name one, or pipe the messages in",
          e);
    }
  }

  private MessageReader reader(ByteSource input, int maxMessageBytes) {
    if (raw) {
      return new RawReader(input, maxMessageBytes);
    }
    ByteSource text = new TextSource(input);
    return jsonl
        ? new JsonLineReader(text, maxMessageBytes)
        : new LineReader(text, maxMessageBytes);
  }

  private static boolean readFirst(MessageReader reader) {
    try {
      return reader.next();
    } catch (InputException e) {
      throw Upload.explain(e, reader.line(), 0);
    }
  }

  private RemoteExtent openOrCreate(ExtentClient client, boolean timers) {
    try {
      return client.open(id, OpenOptions.of(timers ? KeyPattern.TIMER : KeyPattern.INCREASING));
    } catch (ExtentException e) {
      if (e.code() == ErrorCode.PATTERN_MISMATCH) {
        return existing(client);
      }
      throw e;
    }
  }
}
