package io.extentd.bench.system;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.ServerProcess;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import redis.clients.jedis.CommandArguments;
import redis.clients.jedis.Connection;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;

/**
 * A Jedis connection with several batches of commands in flight. Jedis's own pipeline waits for all
 * replies at once, and would leave the server idle between batches. Not thread-safe.
 */
final class RedisPipeline implements AutoCloseable {
  private static final int BATCHES_IN_FLIGHT = 4;
  private static final int TIMEOUT_MILLIS = 120_000;

  static {
    // The default of 8 KiB costs a system call for every few messages.
    System.setProperty("jedis.bufferSize", String.valueOf(256 << 10));
  }

  private final Connection connection;
  private final Queue<Integer> repliesOwed = new ArrayDeque<>();
  private int commands;

  RedisPipeline(int port) {
    connection =
        new Connection(
            new HostAndPort(ServerProcess.LOOPBACK, port),
            DefaultJedisClientConfig.builder().resp2().timeoutMillis(TIMEOUT_MILLIS).build());
  }

  /** Adds a command to the batch. Its arguments are copied before this returns. */
  void add(CommandArguments command) {
    connection.sendCommand(command);
    commands++;
  }

  /** Sends the batch, and waits only if too many are in flight. */
  void send() {
    repliesOwed.add(commands);
    commands = 0;
    // Asking for no replies is the one public way to flush.
    check(connection.getMany(repliesOwed.size() > BATCHES_IN_FLIGHT ? repliesOwed.remove() : 0));
  }

  /** Sends the batch, and waits for every reply. */
  void drain() {
    send();
    while (!repliesOwed.isEmpty()) {
      check(connection.getMany(repliesOwed.remove()));
    }
  }

  /** Sends a query, whose reply {@link #answer} then gives. */
  void ask(CommandArguments query) {
    drain();
    connection.sendCommand(query);
    check(connection.getMany(0));
  }

  List<?> answer() {
    return (List<?>) connection.getOne();
  }

  // Jedis returns the errors of a pipeline or a transaction among the replies.
  private static void check(List<?> replies) {
    for (Object reply : replies) {
      if (reply instanceof Exception error) {
        throw new RunFailedException("redis refused a command: " + error.getMessage(), error);
      } else if (reply instanceof List<?> inner) {
        check(inner);
      }
    }
  }

  @Override
  public void close() {
    connection.close();
  }
}
