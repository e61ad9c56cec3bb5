package io.extentd.bench.system;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.extentd.bench.check.RunFailedException;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Many connections with one XADD in flight each, served by one thread as redis-benchmark serves
 * them. Jedis needs a thread for each, which would take CPU time from the server. Each connection
 * is for one thread at a time.
 */
final class RedisSwarm implements AutoCloseable {
  private static final int MAX_COMMAND_BYTES = 4 << 10;

  private final Selector selector = Selector.open();
  private final List<Peer> peers = new ArrayList<>();

  RedisSwarm(int port, int connections) throws IOException {
    for (int i = 0; i < connections; i++) {
      peers.add(new Peer(port));
    }
    Thread thread = new Thread(this::run, "redis-swarm");
    thread.setDaemon(true);
    thread.start();
  }

  /** Returns the start of an XADD, which its payload and a line ending complete. */
  static byte[] command(String key, int payloadBytes) {
    return "*5\r\n$4\r\nXADD\r\n$%d\r\n%s\r\n$1\r\n*\r\n$1\r\nv\r\n$%d\r\n"
        .formatted(key.length(), key, payloadBytes)
        .getBytes(US_ASCII);
  }

  CompletableFuture<?> send(int connection, byte[] command, byte[] payload) {
    return peers.get(connection).send(command, payload);
  }

  private void run() {
    try {
      while (true) {
        selector.select(key -> ((Peer) key.attachment()).receive(key));
      }
    } catch (IOException | ClosedSelectorException e) {
      peers.forEach(peer -> peer.reply.completeExceptionally(e));
    }
  }

  @Override
  public void close() throws IOException {
    selector.close();
    for (Peer peer : peers) {
      peer.channel.close();
    }
  }

  private final class Peer {
    final SocketChannel channel;
    volatile CompletableFuture<Boolean> reply = CompletableFuture.completedFuture(true);
    private final ByteBuffer out = ByteBuffer.allocateDirect(MAX_COMMAND_BYTES);
    private final ByteBuffer in = ByteBuffer.allocateDirect(MAX_COMMAND_BYTES);

    Peer(int port) throws IOException {
      channel = SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
      channel.register(selector, SelectionKey.OP_READ, this);
    }

    CompletableFuture<?> send(byte[] command, byte[] payload) {
      CompletableFuture<Boolean> sent = new CompletableFuture<>();
      reply = sent;
      ByteBuffer bytes = out.duplicate().put(command).put(payload).put((byte) '\r');
      bytes.put((byte) '\n').flip();
      try {
        while (bytes.hasRemaining()) {
          channel.write(bytes);
        }
      } catch (IOException e) {
        sent.completeExceptionally(e);
      }
      return sent;
    }

    // A new entry's id is a bulk string, which takes two lines. Any other reply is a refusal.
    void receive(SelectionKey key) {
      try {
        if (channel.read(in) < 0) {
          throw new EOFException("redis closed a connection");
        }
        int lines = 0;
        for (int at = 0; at < in.position(); at++) {
          lines += in.get(at) == '\n' ? 1 : 0;
        }
        if (lines == 2) {
          in.clear();
          reply.complete(true);
        } else if (lines == 1 && in.get(0) != '$') {
          throw new RunFailedException("redis refused a command: " + US_ASCII.decode(in.flip()));
        }
      } catch (IOException | RunFailedException e) {
        key.cancel();
        reply.completeExceptionally(e);
      }
    }
  }
}
