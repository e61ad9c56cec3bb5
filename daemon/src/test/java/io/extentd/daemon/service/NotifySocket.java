package io.extentd.daemon.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Stands in for systemd's end of the notify socket. Not thread-safe. */
public final class NotifySocket implements AutoCloseable {
  /** The value for {@code NOTIFY_SOCKET}. */
  public final String address;

  private final Socket socket;
  private final List<String> heard = new ArrayList<>();

  public NotifySocket(String address) throws IOException {
    this.address = address;
    Epoll.ensureAvailability();
    socket = Socket.newSocketDomainDgram();
    socket.bind(new DomainSocketAddress(address.replace('@', '\0')));
  }

  /** Returns every assignment that has come so far. */
  public List<String> heard() throws IOException {
    ByteBuffer buffer = ByteBuffer.allocateDirect(4096);
    for (int n = socket.recv(buffer, 0, 4096); n > 0; n = socket.recv(buffer, 0, 4096)) {
      heard.addAll(UTF_8.decode(buffer.slice(0, n)).toString().lines().toList());
    }
    return List.copyOf(heard);
  }

  public int count(String assignment) throws IOException {
    return Collections.frequency(heard(), assignment);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
