package io.extentd.daemon.faults;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The way between nodes: a proxy on loopback in front of each. It cuts a node off as a real
 * partition does, by silence. What was sent meanwhile arrives once the network heals. Thread-safe.
 */
final class Network implements AutoCloseable {
  /** Says whether a node has the socket that is connected from one port of loopback to another. */
  interface Callers {
    boolean isCaller(String node, int fromPort, int toPort);
  }

  /** A connection to a node. */
  private record Link(String called, int fromPort, int toPort) {}

  private final Callers callers;
  private final Map<Link, Boolean> severed = new HashMap<>();
  private final Set<Closeable> sockets = ConcurrentHashMap.newKeySet();
  private String isolated = "";

  Network(Callers callers) {
    this.callers = callers;
  }

  /** Returns the address at which the other nodes reach one that listens on a port. */
  String front(String node, int port) throws IOException {
    ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    sockets.add(listener);
    ProcessCluster.spawn(
        () -> {
          try {
            while (true) {
              Socket caller = listener.accept();
              ProcessCluster.spawn(() -> join(caller, node, port));
            }
          } catch (IOException e) {
            drop(listener);
          }
        });
    return "127.0.0.1:" + listener.getLocalPort();
  }

  synchronized void isolate(String node) {
    isolated = node;
  }

  synchronized void heal() {
    isolated = "";
    severed.clear();
    notifyAll();
  }

  private void join(Socket caller, String node, int port) {
    Socket called = new Socket();
    sockets.addAll(List.of(caller, called));
    try {
      Link link = new Link(node, caller.getPort(), caller.getLocalPort());
      awaitWay(link);
      called.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
      caller.setTcpNoDelay(true);
      called.setTcpNoDelay(true);
      ProcessCluster.spawn(() -> carry(called, caller, link));
      carry(caller, called, link);
    } catch (IOException | InterruptedException e) {
      drop(caller, called);
    }
  }

  private void carry(Socket from, Socket to, Link link) {
    byte[] buffer = new byte[32 << 10];
    try {
      for (int read = 0; read >= 0; ) {
        to.getOutputStream().write(buffer, 0, read);
        read = from.getInputStream().read(buffer);
        awaitWay(link);
      }
      drop(from, to);
    } catch (IOException | InterruptedException e) {
      drop(from, to);
    }
  }

  private synchronized void awaitWay(Link link) throws InterruptedException {
    while (!isolated.isEmpty() && severed.computeIfAbsent(link, this::crossesTheCut)) {
      wait();
    }
  }

  private boolean crossesTheCut(Link link) {
    return link.called.equals(isolated) || callers.isCaller(isolated, link.fromPort, link.toPort);
  }

  private void drop(Closeable... closing) {
    for (Closeable socket : closing) {
      sockets.remove(socket);
      try {
        socket.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  @Override
  public void close() {
    sockets.forEach(this::drop);
    heal();
  }
}
