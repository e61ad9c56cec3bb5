package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.RepairListener;
import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Prints what a verification or a repair finds, as it goes, and adds it up. Not thread-safe. */
final class FindingsReport implements RepairListener {
  private final Report report;
  private final Progress progress;
  private final Set<Path> damagedFiles = new LinkedHashSet<>();

  private long lostMessages;
  private boolean uncounted;
  private boolean uncountable;

  FindingsReport(Report report, Terminal terminal, String verb) {
    this.report = report;
    progress = new Progress(terminal.err(), terminal.errorsAreWatched(), verb);
  }

  /** Runs the work. It stops if its findings cannot be printed, so that no loss goes untold. */
  StoreRepair.Summary of(Function<RepairListener, StoreRepair.Summary> work) {
    try (progress) {
      return work.apply(this);
    }
  }

  Optional<Path> firstFile() {
    return damagedFiles.stream().findFirst();
  }

  @Override
  public void progress(long doneBytes, long totalBytes) {
    progress.reach(doneBytes, totalBytes);
  }

  @Override
  public void found(Finding finding) {
    count(finding);
    progress.erase();
    try {
      report.line(FindingWords.text(finding), json -> FindingWords.write(finding, json));
      report.flush();
    } catch (IOException e) {
      // Not left to Invocation, for which a closed pipe is success.
      throw new ExtentException(
          ErrorCode.IO_ERROR, "cannot write the output: " + e.getMessage(), e);
    }
  }

  private void count(Finding finding) {
    if (finding instanceof Finding.Damage damage) {
      damagedFiles.add(damage.file());
    } else if (finding instanceof Finding.Loss loss) {
      loss.messages().ifPresentOrElse(count -> lostMessages += count, () -> uncounted = true);
    } else if (finding instanceof Finding.Miscount miscount) {
      lostMessages += Math.max(0, miscount.expected() - miscount.found());
    }
    // Messages that show again offset lost ones in a count.
    uncountable |= finding instanceof Finding.LostChanges || finding instanceof Finding.LostCancels;
  }

  /** Prints the last line. */
  void conclude(StoreRepair.Summary summary, String result) throws IOException {
    // A repair counts every extent that an index's table has cost messages.
    boolean exact = !uncountable && (!uncounted || result.equals("repaired"));
    String text =
        "%s: %s in %d extent%s"
            .formatted(
                result,
                Wording.messages(summary.messages()),
                summary.extents(),
                summary.extents() == 1 ? "" : "s");
    report.line(
        summary.damaged() ? text + "; " + loss(exact) : text,
        json -> {
          json.writeStringField("type", "summary");
          json.writeStringField("result", result);
          Report.number(json, "extents", summary.extents());
          Report.number(json, "messages", summary.messages());
          Report.number(json, "damagedFiles", damagedFiles.size());
          Report.number(json, "lostMessages", lostMessages);
          json.writeBooleanField("exact", exact);
        });
  }

  private String loss(boolean exact) {
    if (lostMessages == 0) {
      return exact ? "no message is lost" : "an unknown number of messages lost";
    }
    return (exact ? "" : "at least ") + Wording.messages(lostMessages) + " lost";
  }
}
