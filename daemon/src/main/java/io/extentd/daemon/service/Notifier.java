package io.extentd.daemon.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.daemon.text.Printable;
import io.netty.channel.ChannelException;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Tells systemd how the service is, as sd_notify(3) describes, or else no one. Thread-safe. */
public final class Notifier {
  public static final Notifier NONE = new Notifier(Map.of());

  // Kept, so that a shortage of direct memory cannot starve the watchdog. It cuts a long status.
  private final ByteBuffer message = ByteBuffer.allocateDirect(1024);

  private final String socket;
  private final @Nullable Duration watchdog;
  private final AtomicBoolean complained = new AtomicBoolean();

  public Notifier(Map<String, String> environment) {
    socket = environment.getOrDefault("NOTIFY_SOCKET", "");
    String micros = environment.getOrDefault("WATCHDOG_USEC", "");
    watchdog =
        micros.matches("[1-9]\\d{0,14}")
            ? Duration.of(Long.parseLong(micros), ChronoUnit.MICROS)
            : null;
  }

  /** Returns how long systemd waits to be {@link #alive told} that the service is well. */
  Optional<Duration> watchdog() {
    return Optional.ofNullable(watchdog);
  }

  void ready(String status) {
    send("READY=1\n", status);
  }

  void alive(String status) {
    send("WATCHDOG=1\n", status);
  }

  void status(String status) {
    send("", status);
  }

  /** Asks for so much more time to start or stop, from now. */
  void extend(Duration time, String status) {
    send("EXTEND_TIMEOUT_USEC=" + time.toMillis() * 1000 + "\n", status);
  }

  void stopping(String status) {
    send("STOPPING=1\n", status);
  }

  private synchronized void send(String assignments, String status) {
    if (socket.isEmpty()) {
      return;
    }
    CharBuffer text = CharBuffer.wrap(assignments + "STATUS=" + Printable.of(status));
    UTF_8.newEncoder().encode(text, message.clear(), true);
    try {
      // The JDK has no datagrams on Unix sockets, and Netty's native library has.
      Epoll.ensureAvailability();
      Socket datagrams = Socket.newSocketDomainDgram();
      try {
        datagrams.connect(new DomainSocketAddress(socket.replaceFirst("^@", "\0")));
        datagrams.send(message, 0, message.position());
      } finally {
        datagrams.close();
      }
    } catch (IOException | ChannelException | UnsatisfiedLinkError e) {
      if (!complained.getAndSet(true)) {
        LoggerFactory.getLogger(Daemon.class).error("Cannot notify systemd at {}", socket, e);
      }
    }
  }
}
