package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.ClusterCopy;
import io.extentd.daemon.cluster.StoppedNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A subcommand that works on the folder of a stopped store or node, or on a backup. */
abstract class OfflineCommand extends Subcommand {
  @Option(
      names = "--data",
      paramLabel = "DIR",
      order = 100,
      description =
          "The data folder, which no daemon may be using. Default: $EXTENTD_DATA, or ./data.")
  @Nullable Path given;

  Path data = Path.of("data");

  @Option(names = "--json", order = 101, description = "Print JSON Lines.")
  boolean json;

  abstract void run(Report report, Terminal terminal) throws IOException;

  /** Runs in place of the other, on a folder with a store for each group. */
  abstract void run(GroupStores stores, Report report, Terminal terminal) throws IOException;

  /** Returns whether the command makes files in the folder. */
  boolean writes() {
    return false;
  }

  /** Files that root made in a service's folder would keep the service from starting. */
  private void requireOwnership() {
    try {
      Path journal = data.resolve("journal");
      UserPrincipal owner =
          Files.getOwner(Files.exists(journal) ? journal : data.resolve(ClusterCopy.INDEX));
      if (!owner.equals(Files.getOwner(Path.of("/proc/self")))) {
        throw new ExtentException(
            ErrorCode.PERMISSION_DENIED,
            "the store in %s belongs to %s; run this as that user, with sudo -u %2$s"
                .formatted(data, owner.getName()));
      }
    } catch (IOException e) {
      // The command itself says better what is wrong with the folder.
      return;
    }
  }

  @Override
  final void run(Terminal terminal) throws IOException {
    data = given != null ? given : terminal.variable("EXTENTD_DATA").map(Path::of).orElse(data);
    // An unset shell variable would otherwise stand for the current folder.
    if (data.toString().isEmpty()) {
      throw new UsageException("--data is empty; name a folder");
    }
    if (writes()) {
      requireOwnership();
    }
    // Without its log, a replica would seem to have lost what was purged since its checkpoint.
    Optional<Path> node = StoppedNode.holding(data);
    if (node.isPresent()) {
      throw new UsageException(
          data + " is only part of a node's folder; give --data " + node.get());
    }
    // What was found before a failure is still printed.
    try (Report report = new Report(terminal.out(), json);
        GroupStores stores = GroupStores.open(data).orElse(null)) {
      if (stores == null) {
        run(report, terminal);
      } else {
        run(stores, report, terminal);
      }
    }
  }
}
