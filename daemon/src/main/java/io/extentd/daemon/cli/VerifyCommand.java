package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Check every file of a stopped store.",
      "It changes nothing. It names each damaged file, with the extents and addresses that are lost, and then exits with status 1."
    },
    footer = {
      "  extentd verify --data /var/lib/extentd",
      "  extentd verify --data /mnt/backup --json"
    })
final class VerifyCommand extends OfflineCommand {
  @Override
  void run(Report report, Terminal terminal) throws IOException {
    FindingsReport findings = new FindingsReport(report, terminal, "checked");
    StoreRepair.Summary summary = findings.of(new StoreRepair(data)::verify);
    findings.conclude(summary, summary.damaged() ? "damaged" : "sound");
    if (summary.damaged()) {
      throw new ExtentException(
          ErrorCode.CORRUPT,
          data
              + " is damaged"
              + findings.firstFile().map(file -> ", first in " + file).orElse("")
              + "; restore it from a backup, or run extentd repair --data "
              + data);
    }
  }
}
