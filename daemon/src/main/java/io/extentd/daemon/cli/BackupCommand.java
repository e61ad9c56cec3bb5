package io.extentd.daemon.cli;

import io.extentd.Backup;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Copy the running store into a folder on this machine.",
      "The copy has all that was acknowledged before it began, and writers carry on meanwhile."
          + " \"extentd serve --data DIR\" opens it."
    },
    footer = {
      "  extentd backup /backups/monday",
      "  extentd backup /backups/monday --server db1:7420 --json"
    })
final class BackupCommand extends ClientCommand {
  @SuppressWarnings("NullAway.Init") // Required, so picocli sets it.
  @Parameters(index = "0", paramLabel = "DIR", description = "A new or empty folder.")
  Path directory;

  @Override
  void checkUsage() {
    // An unset shell variable would otherwise stand for the current folder.
    if (directory.toString().isEmpty()) {
      throw new UsageException("DIR is empty; name a folder");
    }
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    Backup backup;
    try (Progress progress = new Progress(terminal.err(), terminal.errorsAreWatched(), "copied")) {
      backup = client.backup(directory, progress::reach);
    }
    try (Report report = new Report(terminal.out(), json)) {
      report.line(
          "copied %s in %s to %s"
              .formatted(Wording.size(backup.bytes()), Wording.files(backup.files()), directory),
          fields -> {
            fields.writeStringField("folder", directory.toAbsolutePath().toString());
            Report.number(fields, "files", backup.files());
            Report.number(fields, "bytes", backup.bytes());
          });
    }
  }
}
