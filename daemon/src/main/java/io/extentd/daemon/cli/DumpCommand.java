package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.Position;
import io.extentd.daemon.cluster.StoppedNode.Replica;
import io.extentd.extent.repair.ReplicaLog;
import io.extentd.extent.repair.StoreDump;
import io.extentd.extent.repair.StoreDump.Part;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Show what a stopped store or node holds, or a backup.",
      "It prints the extents and their messages, unless options choose the parts. It changes nothing. It reads on past damage, and then exits with status 1."
    },
    footer = {
      "  extentd dump --data /var/lib/extentd --extents",
      "  extentd dump --data /var/lib/extentd orders --from 100 --count 10",
      "  extentd dump --data /var/lib/extentd --files --journal --json"
    })
final class DumpCommand extends OfflineCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "EXTENT",
      description = "Show only the extent with this name or UUID.")
  @Nullable ExtentId id;

  @Option(names = "--extents", description = "Show the extents and their named consumers.")
  boolean extents;

  @Option(names = "--files", description = "Show the files and their format versions.")
  boolean files;

  @Option(names = "--journal", description = "Show the commands that a start would replay.")
  boolean journal;

  @Option(names = "--messages", description = "Show the messages.")
  boolean messages;

  @Option(names = "--from", paramLabel = "ADDRESS", description = "Start at this address.")
  long from = Position.MIN_ADDRESS;

  @Option(names = "--before", paramLabel = "ADDRESS", description = "Stop before this address.")
  long before = Position.EOX;

  @Option(names = "--count", paramLabel = "N", description = "Show this many of each extent.")
  long count = -1;

  @Override
  void run(Report report, Terminal terminal) throws IOException {
    requireSound(new DumpReport(report).of(new StoreDump(data), ReplicaLog.NONE, selection()));
  }

  @Override
  void run(GroupStores stores, Report report, Terminal terminal) throws IOException {
    StoreDump.Selection selection = selection();
    DumpReport dump = new DumpReport(report);
    boolean sound = true;
    for (Replica store : id == null ? stores.replicas() : List.of(stores.of(id))) {
      sound &= dump.of(store, selection);
    }
    requireSound(sound);
  }

  private StoreDump.Selection selection() {
    return new StoreDump.Selection(parts(), Optional.ofNullable(id), from, before, count);
  }

  private void requireSound(boolean sound) {
    if (!sound) {
      throw new ExtentException(
          ErrorCode.CORRUPT,
          data + " is damaged; to see all that is lost, run extentd verify --data " + data);
    }
  }

  private Set<Part> parts() {
    if (!extents && !files && !journal && !messages) {
      return EnumSet.of(Part.EXTENTS, Part.MESSAGES);
    }
    if (!messages && (from != Position.MIN_ADDRESS || before != Position.EOX || count != -1)) {
      throw new UsageException("--from, --before and --count choose messages; add --messages");
    }
    Set<Part> parts = EnumSet.allOf(Part.class);
    parts.removeIf(part -> !isChosen(part));
    return parts;
  }

  private boolean isChosen(Part part) {
    return switch (part) {
      case EXTENTS -> extents;
      case FILES -> files;
      case JOURNAL -> journal;
      case MESSAGES -> messages;
    };
  }
}
