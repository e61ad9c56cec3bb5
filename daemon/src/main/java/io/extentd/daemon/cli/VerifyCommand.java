package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.cluster.StoppedNode.Replica;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Check every file of a stopped store or node, or of a backup.",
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
      throw damaged(findings, "restore it from a backup, or run extentd repair --data " + data);
    }
  }

  @Override
  void run(GroupStores stores, Report report, Terminal terminal) throws IOException {
    FindingsReport findings = new FindingsReport(report, terminal, "checked");
    StoreRepair.Summary summary =
        findings.ofEach(stores, "damaged", store -> verify(store, findings));
    findings.conclude(summary, summary.damaged() ? "damaged" : "sound");
    if (summary.damaged()) {
      String folders =
          findings.damagedStores().stream()
              .map(store -> store.folder().toString())
              .collect(Collectors.joining(" and "));
      throw damaged(
          findings,
          stores.ofNode()
              ? "what is lost here is on the other nodes: move %s away, and the node fetches it from them"
                  .formatted(folders)
              : "take another backup, or run extentd repair --data " + data);
    }
  }

  /** One store that is beyond reading must not hide the state of the others. */
  private static StoreRepair.Summary verify(Replica store, FindingsReport findings) {
    try {
      return new StoreRepair(store.store()).verify(store.log(), findings);
    } catch (DamageException e) {
      return findings.unreadable(e.file(), e.problem());
    } catch (ExtentException e) {
      return switch (e.code()) {
        case NOT_FOUND -> findings.unreadable(store.store(), "it is missing");
        case CORRUPT -> findings.unreadable(store.store(), "it cannot be opened");
        default -> throw e;
      };
    }
  }

  private ExtentException damaged(FindingsReport findings, String remedy) {
    String first = findings.firstFile().map(file -> ", first in " + file).orElse("");
    return new ExtentException(ErrorCode.CORRUPT, data + " is damaged" + first + "; " + remedy);
  }
}
