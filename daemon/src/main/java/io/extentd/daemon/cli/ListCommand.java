package io.extentd.daemon.cli;

import io.extentd.ExtentInfo;
import io.extentd.Extents;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    description = "List the extents.",
    footer = {"  extentd list", "  extentd list --json | jq -r .name"})
final class ListCommand extends ClientCommand {
  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    List<ExtentInfo> page = client.list(null, Extents.MAX_LIST_LIMIT);
    if (page.isEmpty()) {
      output.confirm("no extents");
    }
    while (!page.isEmpty()) {
      output.extents(page);
      output.flush();
      page = client.list(page.get(page.size() - 1).id(), Extents.MAX_LIST_LIMIT);
    }
  }
}
