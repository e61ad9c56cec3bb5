package io.extentd.daemon.faults;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Ports of loopback for daemons that must know theirs in advance, or keep them while down. */
public final class Ports {
  // Below those that Linux hands to any socket that asks.
  private static final int FIRST = 12_000;
  private static final int COUNT = 20_000;
  private static final AtomicInteger NEXT = new AtomicInteger(new Random().nextInt(COUNT));

  /** The UDP port of each number is held for good, which keeps other test JVMs off the TCP port. */
  private static final Queue<DatagramSocket> CLAIMS = new ConcurrentLinkedQueue<>();

  private Ports() {}

  public static int free() {
    for (int tries = 0; ; tries++) {
      int port = FIRST + NEXT.getAndIncrement() % COUNT;
      try {
        CLAIMS.add(new DatagramSocket(port, InetAddress.getLoopbackAddress()));
        new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
        return port;
      } catch (IOException e) {
        if (tries == 100) {
          throw new UncheckedIOException(e);
        }
      }
    }
  }
}
