package io.extentd.bench.system;

import java.util.concurrent.CompletableFuture;

/** Redis streams that are put to through a swarm, with payloads of one size for each. */
final class RedisSwarmLogs implements LogSet {
  private final RedisLogSet streams;
  private final RedisSwarm swarm;
  private final int connections;
  private final byte[][] commands;

  RedisSwarmLogs(RedisLogSet streams, int logs, RedisSwarm swarm, int connections) {
    this.streams = streams;
    this.swarm = swarm;
    this.connections = connections;
    commands = new byte[logs][];
  }

  @Override
  public CompletableFuture<?> put(int log, byte[] payload) {
    if (commands[log] == null) {
      commands[log] = RedisSwarm.command(streams.key(log), payload.length);
    }
    return swarm.send(log % connections, commands[log], payload);
  }

  @Override
  public void readNew(Reader reader) {
    streams.readNew(reader);
  }
}
