package io.extentd.daemon.server;

import io.extentd.extent.settings.Settings;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.util.Locale;

/** How the server waits for its sockets. */
enum Transport {
  EPOLL,
  NIO;

  static Transport of(Settings settings, String key) {
    String name = settings.getString(key);
    if (name.equals("nio")) {
      return NIO;
    }
    if (!name.equals("auto") && !name.equals("epoll")) {
      throw settings.mistyped(key, "auto, epoll or nio");
    }
    if (name.equals("epoll") && !Epoll.isAvailable()) {
      throw settings.mistyped(key, "auto or nio here (" + Epoll.unavailabilityCause() + ")");
    }
    return Epoll.isAvailable() ? EPOLL : NIO;
  }

  IoHandlerFactory handlers() {
    return this == EPOLL ? EpollIoHandler.newFactory() : NioIoHandler.newFactory();
  }

  Class<? extends ServerChannel> listener() {
    return this == EPOLL ? EpollServerSocketChannel.class : NioServerSocketChannel.class;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
