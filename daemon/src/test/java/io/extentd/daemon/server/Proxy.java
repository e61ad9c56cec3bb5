package io.extentd.daemon.server;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Stands between a client and a server on loopback, and loses their bytes or connections. */
final class Proxy implements AutoCloseable {
  private final ServerSocket listener;
  private final Supplier<InetSocketAddress> server;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final AtomicInteger connections = new AtomicInteger();
  private final AtomicLong lostBytes = new AtomicLong();
  private volatile LongSupplier lifetimeBytes = () -> Long.MAX_VALUE;
  private volatile boolean losesAnswers;
  private boolean down;

  Proxy(Supplier<InetSocketAddress> server) {
    this.server = server;
    try {
      listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    spawn(this::accept);
  }

  String address() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  int connections() {
    return connections.get();
  }

  long lostBytes() {
    return lostBytes.get();
  }

  /** Lets requests through and drops what the server sends, until {@link #comeUp}. */
  void loseAnswers() {
    losesAnswers = true;
  }

  /** Cuts each later connection once it has carried a number of bytes, either way. */
  void cutAfter(LongSupplier bytes) {
    lifetimeBytes = bytes;
  }

  /** Cuts every connection, and refuses new ones until {@link #comeUp}. */
  synchronized void goDown() {
    down = true;
    sockets.forEach(this::cut);
  }

  synchronized void comeUp() {
    losesAnswers = false;
    down = false;
  }

  void bounce() {
    goDown();
    comeUp();
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        join(listener.accept());
      } catch (IOException e) {
        return;
      }
    }
  }

  private synchronized void join(Socket client) {
    Socket upstream = new Socket();
    sockets.add(client);
    sockets.add(upstream);
    try {
      if (down) {
        throw new IOException("down");
      }
      client.setTcpNoDelay(true);
      upstream.setTcpNoDelay(true);
      upstream.connect(server.get());
    } catch (IOException e) {
      cut(client);
      cut(upstream);
      return;
    }
    connections.incrementAndGet();
    AtomicLong left = new AtomicLong(lifetimeBytes.getAsLong());
    spawn(() -> carry(client, upstream, false, left));
    spawn(() -> carry(upstream, client, true, left));
  }

  private void carry(Socket from, Socket to, boolean answers, AtomicLong left) {
    byte[] buffer = new byte[16 << 10];
    try (from;
        to) {
      for (int read = 0; read >= 0 && left.get() > 0; ) {
        read = from.getInputStream().read(buffer);
        int bytes = Math.max(0, read);
        int allowed = (int) Math.max(0, Math.min(bytes, left.getAndAdd(-bytes)));
        if (answers && losesAnswers) {
          lostBytes.addAndGet(allowed);
        } else {
          to.getOutputStream().write(buffer, 0, allowed);
        }
      }
    } catch (IOException e) {
      cut(from);
    }
  }

  private void cut(Socket socket) {
    try {
      sockets.remove(socket);
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void spawn(Runnable task) {
    Thread thread = new Thread(task, "proxy");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    goDown();
  }
}
