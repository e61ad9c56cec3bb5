package io.extentd.client;

import io.extentd.ExtentId;
import io.extentd.format.Groups;
import io.netty.channel.EventLoop;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A client's links, which share an event loop and a bound on memory. A single daemon needs only the
 * first. In a cluster that one goes to any node, and each group gets one to its leader when it is
 * first used. Thread-safe.
 */
final class Links {
  final Link first;

  private final ClientOptions options;
  private final EventLoop loop = EventLoops.acquire();
  private final Memory memory;
  private final Nodes nodes;
  private final Map<Integer, Link> byGroup = new HashMap<>();
  private @Nullable CompletableFuture<?> closed;

  Links(ClientOptions options) {
    this.options = options;
    this.memory = new Memory(options.memoryBytes());
    this.nodes = new Nodes(options.servers());
    this.first = new Link(options, 0, loop, memory, nodes);
  }

  /** Returns how many groups hold the extents, or 0 for a single daemon. */
  int groups() {
    return first.welcome().groups();
  }

  Link of(ExtentId id) {
    int groups = groups();
    return groups == 0 ? first : ofGroup(Groups.of(id, groups));
  }

  synchronized Link ofGroup(int group) {
    Link link = byGroup.get(group);
    if (link == null) {
      link = new Link(options, group, loop, memory, nodes);
      byGroup.put(group, link);
      if (closed == null) {
        link.connect();
      } else {
        link.close();
      }
    }
    return link;
  }

  /** Closes every link, and then gives the event loop up. */
  synchronized CompletableFuture<?> close() {
    if (closed == null) {
      CompletableFuture<?> all = first.close();
      for (Link link : byGroup.values()) {
        all = CompletableFuture.allOf(all, link.close());
      }
      closed = all.thenRun(() -> EventLoops.release(loop));
    }
    return closed;
  }
}
