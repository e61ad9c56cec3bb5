package io.extentd.daemon.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.cluster.StoppedNode.Replica;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.RepairListener;
import io.extentd.extent.repair.StoreRepair;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;

/** Prints what a verification or a repair finds, as it goes, and adds it up. Not thread-safe. */
final class FindingsReport implements RepairListener {
  private final Report report;
  private final Progress progress;
  private final Set<Path> damagedFiles = new LinkedHashSet<>();

  private final List<Replica> damagedStores = new ArrayList<>();
  private String prefix = "";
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

  /**
   * Runs the work on each group's store, and returns the sums.
   *
   * @param ifDamaged the result for a store in which the work finds damage
   */
  StoreRepair.Summary ofEach(
      GroupStores stores, String ifDamaged, Function<Replica, StoreRepair.Summary> work)
      throws IOException {
    int extents = 0;
    long messages = 0;
    for (Replica store : stores.replicas()) {
      prefix = "group " + store.group() + ": ";
      report.within(OptionalInt.of(store.group()));
      StoreRepair.Summary summary = of(unused -> work.apply(store));
      String result = summary.damaged() ? ifDamaged : "sound";
      report.line(
          prefix + words(summary, result),
          json -> {
            write(json, "store", summary, result);
            json.writeStringField("folder", store.folder().toString());
          });
      if (summary.damaged()) {
        damagedStores.add(store);
      }
      // Group 0 has only the roster.
      extents += store.group() == 0 ? 0 : summary.extents();
      messages += store.group() == 0 ? 0 : summary.messages();
    }
    report.within(OptionalInt.empty());
    return new StoreRepair.Summary(extents, messages, !damagedStores.isEmpty());
  }

  List<Replica> damagedStores() {
    return damagedStores;
  }

  /** Takes a store that cannot be read at all, and returns its summary. */
  StoreRepair.Summary unreadable(Path file, String problem) {
    found(new Finding.Damage(file, problem));
    uncountable = true;
    return new StoreRepair.Summary(0, 0, true);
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
      report.line(prefix + FindingWords.text(finding), json -> FindingWords.write(finding, json));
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
    String text = words(summary, result);
    report.line(
        summary.damaged() ? text + "; " + loss(exact) : text,
        json -> {
          write(json, "summary", summary, result);
          Report.number(json, "damagedFiles", damagedFiles.size());
          Report.number(json, "lostMessages", lostMessages);
          json.writeBooleanField("exact", exact);
        });
  }

  private static String words(StoreRepair.Summary summary, String result) {
    return "%s: %s in %d extent%s"
        .formatted(
            result,
            Wording.messages(summary.messages()),
            summary.extents(),
            summary.extents() == 1 ? "" : "s");
  }

  private static void write(
      JsonGenerator json, String type, StoreRepair.Summary summary, String result)
      throws IOException {
    json.writeStringField("type", type);
    json.writeStringField("result", result);
    Report.number(json, "extents", summary.extents());
    Report.number(json, "messages", summary.messages());
  }

  private String loss(boolean exact) {
    if (lostMessages == 0) {
      return exact ? "no message is lost" : "an unknown number of messages lost";
    }
    return (exact ? "" : "at least ") + Wording.messages(lostMessages) + " lost";
  }
}
