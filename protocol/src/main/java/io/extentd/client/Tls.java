package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.Pem;
import io.netty.channel.ChannelHandler;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/** The client's side of TLS. Immutable. */
final class Tls {
  private final SslContext context;

  /**
   * Reads the files.
   *
   * @param authorities null for those that the JVM trusts
   */
  Tls(@Nullable Path authorities, @Nullable Path certificate, @Nullable Path key) {
    SslContextBuilder builder =
        SslContextBuilder.forClient()
            .sslProvider(SslProvider.JDK)
            .protocols("TLSv1.3", "TLSv1.2")
            .endpointIdentificationAlgorithm("HTTPS");
    if (authorities != null) {
      builder.trustManager(Pem.certificates(authorities));
    }
    if (certificate != null) {
      List<X509Certificate> chain = Pem.certificates(certificate);
      builder.keyManager(Pem.key(Objects.requireNonNull(key), chain.get(0)), chain);
    }
    try {
      context = builder.build();
    } catch (SSLException e) {
      throw new ExtentException(ErrorCode.INVALID_ARGUMENT, "cannot set TLS up: " + e, e);
    }
  }

  /** Returns a handler that accepts only a certificate for the server's name, as it was given. */
  ChannelHandler handler(InetSocketAddress server) {
    SslHandler handler =
        context.newHandler(FrameFormat.POOL, server.getHostString(), server.getPort());
    handler.setHandshakeTimeoutMillis(0); // The connection has a deadline of its own.
    handler.setCloseNotifyFlushTimeoutMillis(100);
    return handler;
  }

  /** Returns why TLS refused a connection, if it did and it was not just broken off. */
  Optional<String> refusal(Throwable failure) {
    Throwable cause = failure instanceof DecoderException ? failure.getCause() : failure;
    if (cause instanceof NotSslRecordException) {
      return Optional.of("it does not speak TLS; set tls.certificate there, or connect without");
    }
    if (!(cause instanceof SSLHandshakeException)) {
      return Optional.empty();
    }
    String words = String.valueOf(cause.getMessage());
    if (cause.getCause() instanceof CertificateException) {
      return Optional.of(
          words.contains("PKIX path building")
              ? "its certificate is from an authority that is not trusted here; give that one's"
                  + " certificate (--ca)"
              : "its certificate is refused: " + innermost(cause));
    }
    return words.contains("alert")
        ? Optional.of("it refused the TLS handshake (" + words + "); its log says why")
        : Optional.empty();
  }

  private static String innermost(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause == null ? String.valueOf(failure.getMessage()) : innermost(cause);
  }
}
