package io.extentd.daemon.security;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.extent.settings.Settings;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HandshakeGuardTest {
  @Test
  void aPeerCannotPileBytesUpBehindAHandshakeThatWaitsForItsThread(@TempDir Path folder)
      throws Exception {
    Path certificate = new Authority(folder, "ca").issue("127.0.0.1");
    Security security = new Security(Settings.EMPTY.with("tls.certificate", certificate));
    SSLEngine client = SSLContext.getDefault().createSSLEngine();
    client.setUseClientMode(true);
    ByteBuffer hello = ByteBuffer.allocate(client.getSession().getPacketBufferSize());
    client.wrap(ByteBuffer.allocate(0), hello);
    EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      // Which end connects is nothing to TLS.
      Channel server = new NioSocketChannel();
      loop.register(server).sync();
      security.tls().orElseThrow().secure(server, neverRun -> {}, Unpooled::buffer);
      server.connect(listener.getLocalSocketAddress()).sync();
      try (Socket peer = listener.accept()) {
        peer.getOutputStream().write(Arrays.copyOf(hello.array(), hello.position()));
        peer.getOutputStream().write(new byte[64 << 10]);

        await().until(() -> !server.isOpen());
        assertThat(security.refusals.count()).isOne();
      }
    } finally {
      loop.shutdownGracefully(0, 1, SECONDS).sync();
    }
  }
}
