package io.extentd.daemon.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.repair.StoreCompaction;
import io.extentd.extent.repair.StoreCompaction.Sizes;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Merge the index of a stopped store, and free its dead space.",
      "It drops what was cancelled, purged or deleted in rockstor extents, and changes no message. It is safe to interrupt."
    },
    footer = {
      "  extentd compact --data /var/lib/extentd",
      "  extentd compact --data /var/lib/extentd --json"
    })
final class CompactCommand extends OfflineCommand {
  @Override
  boolean writes() {
    return true;
  }

  @Override
  void run(Report report, Terminal terminal) throws IOException {
    StoreCompaction.Result result;
    try (Progress progress = new Progress(terminal.err(), terminal.errorsAreWatched(), "done")) {
      result = new StoreCompaction(data).run(progress::reach);
    }
    Sizes before = result.before();
    Sizes after = result.after();
    report.line(
        "compacted: the index from %s to %s, the store from %s to %s"
            .formatted(
                Wording.size(before.indexBytes()),
                Wording.size(after.indexBytes()),
                Wording.size(before.totalBytes()),
                Wording.size(after.totalBytes())),
        fields -> {
          write(fields, "before", before);
          write(fields, "after", after);
        });
  }

  @Override
  void run(GroupStores stores, Report report, Terminal terminal) {
    throw stores.ofNode()
        ? GroupStores.refusal(data)
        : new ExtentException(
            ErrorCode.UNSUPPORTED,
            data + " is a cluster's backup; serve it once, which joins it without its dead space");
  }

  private static void write(JsonGenerator json, String field, Sizes sizes) throws IOException {
    json.writeObjectFieldStart(field);
    Report.number(json, "bytes", sizes.totalBytes());
    Report.number(json, "index", sizes.indexBytes());
    Report.number(json, "chunks", sizes.chunkBytes());
    Report.number(json, "journal", sizes.journalBytes());
    json.writeEndObject();
  }
}
