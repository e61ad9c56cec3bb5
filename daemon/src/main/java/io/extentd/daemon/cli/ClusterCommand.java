package io.extentd.daemon.cli;

import io.extentd.ClusterStatus;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Show a cluster's nodes and groups, or add, remove or replace a node.",
      "The cluster serves meanwhile. A change waits until the replicas have moved, and goes on if"
          + " the command is stopped. Start a new node before you add it, and stop an old one after"
          + " it is removed."
    },
    footer = {
      "  extentd cluster status",
      "  extentd cluster add d=10.0.0.4:7422",
      "  extentd cluster remove a",
      "  extentd cluster replace b e=10.0.0.5:7422 --no-wait"
    })
final class ClusterCommand extends ClientCommand {
  private static final Duration POLL_PAUSE = Duration.ofMillis(250);

  @SuppressWarnings("NullAway.Init") // Required, so picocli sets it.
  @Parameters(index = "0", paramLabel = "ACTION", description = "status, add, remove or replace.")
  String action;

  @Parameters(
      index = "1..*",
      paramLabel = "NODE",
      description =
          "ID=HOST:PORT to add, with its address as in --cluster; ID to remove; the old ID and"
              + " the new ID=HOST:PORT to replace.")
  String[] nodes = {};

  @Option(names = "--no-wait", description = "End once the change is recorded.")
  boolean noWait;

  // Each is empty if the action has no use for it.
  private String oldId = "";
  private String newId = "";
  private String newAddress = "";

  @Override
  void checkUsage() {
    switch (action) {
      case "status" -> {
        require(0, "no node");
        if (noWait) {
          throw new UsageException("--no-wait goes only with add, remove and replace");
        }
      }
      case "add" -> {
        require(1, "ID=HOST:PORT");
        takeNew(nodes[0]);
      }
      case "remove" -> {
        require(1, "a node's ID");
        takeOld(nodes[0]);
      }
      case "replace" -> {
        require(2, "the old node's ID, and ID=HOST:PORT");
        takeOld(nodes[0]);
        takeNew(nodes[1]);
      }
      default ->
          throw new UsageException(
              Wording.quoted(action) + " is not status, add, remove or replace");
    }
    if (!oldId.isEmpty() && oldId.equals(newId)) {
      throw new UsageException("the new node needs an ID of its own");
    }
  }

  private void require(int count, String what) {
    if (nodes.length != count) {
      throw new UsageException(action + " takes " + what);
    }
  }

  private void takeOld(String node) {
    if (node.isEmpty() || node.contains("=")) {
      throw new UsageException(Wording.quoted(node) + " is not a node's ID");
    }
    oldId = node;
  }

  private void takeNew(String node) {
    if (!node.matches("[^=,\\s]+=[^=,\\s]+:\\d{1,5}")) {
      throw new UsageException(Wording.quoted(node) + " is not ID=HOST:PORT");
    }
    newId = node.substring(0, node.indexOf('='));
    newAddress = node.substring(newId.length() + 1);
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    if (action.equals("status")) {
      try (Report report = new Report(terminal.out(), json)) {
        ClusterReport.print(client.cluster(), report);
      }
      return;
    }
    String done = change(client);
    if (noWait) {
      output.confirm(done + "; the replicas are moving, as extentd cluster status shows");
      return;
    }
    try (Progress progress = new Progress(terminal.err(), terminal.errorsAreWatched(), "waiting")) {
      awaitSettled(client, progress);
    } catch (ExtentException e) {
      throw new ExtentException(
          e.code(), done + ", but cannot see the replicas move: " + e.detail(), e);
    }
    output.confirm(done + "; the cluster is settled");
  }

  private String change(ExtentClient client) {
    if (oldId.isEmpty()) {
      client.addNode(newId, newAddress);
      return "added node " + newId;
    }
    requireOldNode(client.cluster());
    if (newId.isEmpty()) {
      client.removeNode(oldId);
      return "removed node " + oldId;
    }
    client.replaceNode(oldId, newId, newAddress);
    return "replaced node " + oldId + " with " + newId;
  }

  // To the cluster a misspelt id looks like a change that is repeated, which succeeds.
  private void requireOldNode(ClusterStatus status) {
    List<String> ids = ids(status);
    if (!ids.contains(oldId) && !ids.contains(newId)) {
      throw new ExtentException(
          ErrorCode.NOT_FOUND,
          "the cluster has no node %s; its nodes are %s"
              .formatted(Wording.quoted(oldId), String.join(", ", ids)));
    }
  }

  private static List<String> ids(ClusterStatus status) {
    return status.nodes().stream().map(ClusterStatus.Node::id).toList();
  }

  private void awaitSettled(ExtentClient client, Progress progress) {
    for (ClusterStatus status = client.cluster(); !isDone(status); status = client.cluster()) {
      progress.show("for " + ClusterReport.obstacle(status));
      LockSupport.parkNanos(POLL_PAUSE.toNanos());
    }
  }

  // The node that answers may not have heard of the change yet, and be settled on the old roster.
  private boolean isDone(ClusterStatus status) {
    List<String> ids = ids(status);
    return status.settled() && !ids.contains(oldId) && (newId.isEmpty() || ids.contains(newId));
  }
}
