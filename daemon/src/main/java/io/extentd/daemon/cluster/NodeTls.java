package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.config.ClusterSettings;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Optional;
import javax.net.ssl.SSLException;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.thirdparty.io.grpc.netty.GrpcSslContexts;
import org.apache.ratis.thirdparty.io.grpc.util.AdvancedTlsX509KeyManager;
import org.apache.ratis.thirdparty.io.grpc.util.AdvancedTlsX509TrustManager;
import org.apache.ratis.thirdparty.io.netty.handler.ssl.SslContext;

/**
 * Mutual TLS between nodes, whose files can be read again while serving. Whoever has a certificate
 * from the cluster's authority is a node, so host names add nothing and are not checked.
 * Thread-safe.
 */
final class NodeTls {
  private final ClusterSettings settings;
  private final AdvancedTlsX509KeyManager own = new AdvancedTlsX509KeyManager();
  private final AdvancedTlsX509TrustManager trusted;
  private volatile Instant expiry = Instant.MAX;

  private NodeTls(ClusterSettings settings) throws GeneralSecurityException {
    this.settings = settings;
    trusted =
        AdvancedTlsX509TrustManager.newBuilder()
            .setVerification(AdvancedTlsX509TrustManager.Verification.CERTIFICATE_ONLY_VERIFICATION)
            .build();
    reload();
  }

  static Optional<NodeTls> of(ClusterSettings settings) {
    try {
      return settings.credentials().isPresent()
          ? Optional.of(new NodeTls(settings))
          : Optional.empty();
    } catch (GeneralSecurityException e) {
      throw unusable(e);
    }
  }

  /** Reads the files, for the connections that are made from now on. */
  void reload() {
    ClusterSettings.Credentials read = settings.credentials().orElseThrow();
    try {
      trusted.updateTrustCredentials(read.authorities().toArray(X509Certificate[]::new));
      own.updateIdentityCredentials(read.chain().toArray(X509Certificate[]::new), read.key());
      expiry = read.chain().get(0).getNotAfter().toInstant();
    } catch (IOException | GeneralSecurityException e) {
      throw unusable(e);
    }
  }

  Instant expiry() {
    return expiry;
  }

  GrpcTlsConfig forRatis() {
    return new GrpcTlsConfig(own, trusted, true);
  }

  SslContext forCalls() {
    try {
      return GrpcSslContexts.forClient().keyManager(own).trustManager(trusted).build();
    } catch (SSLException e) {
      throw unusable(e);
    }
  }

  private static ExtentException unusable(Exception cause) {
    return new ExtentException(
        ErrorCode.INVALID_ARGUMENT,
        "the certificates for cluster.ca cannot be used: " + cause,
        cause);
  }
}
