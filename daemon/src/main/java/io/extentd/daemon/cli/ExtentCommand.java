package io.extentd.daemon.cli;

import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import picocli.CommandLine.Parameters;

/** A subcommand whose first argument is an extent. */
abstract class ExtentCommand extends ClientCommand {
  @SuppressWarnings("NullAway.Init") // Required, so picocli sets it.
  @Parameters(index = "0", paramLabel = "EXTENT", description = "The extent's name or UUID.")
  ExtentId id;

  /** Opens the extent, which must exist. The handle closes with the client. */
  final RemoteExtent existing(ExtentClient client) {
    return client.open(id, OpenOptions.existing());
  }
}
