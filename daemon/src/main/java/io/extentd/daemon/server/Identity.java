package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Grant;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.security.Security;
import io.extentd.protocol.Requests;
import io.netty.channel.Channel;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Who is on a connection, and what they may do. For its event loop only. */
final class Identity {
  private final Connection connection;
  private final Channel channel;
  private final Security security;
  private byte[] tokenHash = new byte[0];
  private @Nullable Grant grant;

  Identity(Connection connection, Channel channel, Security security) {
    this.channel = channel;
    this.connection = connection;
    this.security = security;
  }

  /** Takes a hello's credentials, or throws {@code UNAUTHENTICATED} or {@code UNSUPPORTED}. */
  void prove(Requests.Hello hello) {
    if (hello.method().equals(Requests.TOKEN)) {
      tokenHash = Secrets.hash(hello.credentials());
    } else if (!hello.method().equals(Requests.NO_AUTHENTICATION)) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          "the daemon knows no such authentication method; use \"none\" or \"token\"");
    }
    grant = security.grant(channel, tokenHash);
  }

  boolean isProved() {
    return grant != null;
  }

  Grant grant() {
    return Objects.requireNonNull(grant);
  }

  /** Ends the connection if its token is gone or has other rights, since handles embody those. */
  void recheck() {
    if (grant == null || !channel.isActive()) {
      return;
    }
    try {
      if (!grant.equals(security.grant(channel, tokenHash))) {
        throw new ExtentException(
            ErrorCode.UNAUTHENTICATED, "the token's rights have changed; connect again");
      }
    } catch (ExtentException e) {
      connection.sayGoodbye(0, e);
    }
  }
}
