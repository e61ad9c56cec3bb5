package io.extentd.daemon.cli;

import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Mend a stopped store, keeping all that is readable.",
      "It reports what is lost, and keeps each damaged file as NAME.damaged. A sound store is left as it is. If it is interrupted, run it again."
    },
    footer = {
      "  extentd repair --data /var/lib/extentd",
      "  extentd repair --data /var/lib/extentd --json > lost.jsonl"
    })
final class RepairCommand extends OfflineCommand {
  @Override
  boolean writes() {
    return true;
  }

  @Override
  void run(Report report, Terminal terminal) throws IOException {
    FindingsReport findings = new FindingsReport(report, terminal, "read");
    StoreRepair.Summary summary = findings.of(new StoreRepair(data)::repair);
    findings.conclude(summary, summary.damaged() ? "repaired" : "sound");
  }

  @Override
  void run(GroupStores stores, Report report, Terminal terminal) throws IOException {
    if (stores.ofNode()) {
      throw GroupStores.refusal(data);
    }
    FindingsReport findings = new FindingsReport(report, terminal, "read");
    StoreRepair.Summary summary =
        findings.ofEach(stores, "repaired", part -> new StoreRepair(part.store()).repair(findings));
    findings.conclude(summary, summary.damaged() ? "repaired" : "sound");
  }
}
