package io.extentd.daemon.security;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/** The daemon's side of TLS, as its files were when they were read. Immutable. */
public final class ServerTls {
  private static final int CACHED_SESSIONS = 256;

  private final SslContext context;
  private final Refusals refusals;
  private final boolean mutual;
  private final X509Certificate certificate;

  /**
   * Makes the context.
   *
   * @param clientAuthorities empty if clients need no certificate
   */
  ServerTls(
      List<X509Certificate> chain,
      PrivateKey key,
      List<X509Certificate> clientAuthorities,
      Refusals refusals) {
    this.refusals = refusals;
    certificate = chain.get(0);
    mutual = !clientAuthorities.isEmpty();
    SslContextBuilder builder =
        SslContextBuilder.forServer(key, chain)
            .sslProvider(SslProvider.JDK)
            .protocols("TLSv1.3", "TLSv1.2")
            .sessionCacheSize(CACHED_SESSIONS);
    if (mutual) {
      // The handshake checks a certificate that is shown, and admits() asks for one. So a prober
      // needs none for a health check, and a client that lacks one is told so in words.
      builder.trustManager(clientAuthorities).clientAuth(ClientAuth.OPTIONAL);
    }
    try {
      context = builder.build();
    } catch (SSLException e) {
      throw new ExtentException(ErrorCode.INVALID_ARGUMENT, "cannot set TLS up: " + e, e);
    }
  }

  /** Returns whether a connection's client has shown a certificate, or need not. */
  boolean admits(Channel channel) {
    SSLSession session = channel.pipeline().get(SslHandler.class).engine().getSession();
    try {
      return !mutual || session.getPeerCertificates().length > 0;
    } catch (SSLPeerUnverifiedException e) {
      return false;
    }
  }

  public Instant expiry() {
    return certificate.getNotAfter().toInstant();
  }

  /**
   * Puts TLS at the front of a new connection's pipeline. The caller limits the handshake's time.
   *
   * @param handshakes does the handshake's arithmetic, which would hold up the event loop
   * @param refusal is sent to a client that speaks without TLS
   */
  public void secure(Channel channel, Executor handshakes, Supplier<ByteBuf> refusal) {
    SslHandler handler = context.newHandler(channel.alloc(), handshakes);
    handler.setHandshakeTimeoutMillis(0);
    handler.setCloseNotifyFlushTimeoutMillis(100);
    channel
        .pipeline()
        .addLast(new HandshakeGuard(handler.handshakeFuture(), refusal, refusals), handler);
  }
}
