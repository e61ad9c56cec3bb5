package io.extentd.daemon.security;

import io.extentd.daemon.text.ThrottledLog;
import io.netty.channel.Channel;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import java.util.concurrent.atomic.LongAdder;
import javax.net.ssl.SSLException;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs and counts the clients that are not let in, on either port. Thread-safe. */
public final class Refusals {
  private final ThrottledLog log =
      new ThrottledLog(LoggerFactory.getLogger(Security.class), Level.WARN, System::nanoTime);
  private final LongAdder count = new LongAdder();

  Refusals() {}

  public void note(Channel client, String reason) {
    count.increment();
    log.log("Refused {}: {}", client.remoteAddress(), reason);
  }

  /** Notes a pipeline's failure if it is one of TLS, and returns whether it is. */
  public boolean noteIfTls(Channel client, Throwable failure) {
    if (failure instanceof DecoderException && failure.getCause() instanceof SSLException cause) {
      // That exception quotes the bytes, which are not for the log.
      boolean quotes = cause instanceof NotSslRecordException;
      note(client, "TLS failed: " + (quotes ? "not a record" : cause.getMessage()));
      return true;
    }
    return false;
  }

  public long count() {
    return count.sum();
  }
}
