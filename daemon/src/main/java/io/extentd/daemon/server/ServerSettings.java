package io.extentd.daemon.server;

import static java.util.Map.entry;

import io.extentd.extent.settings.Settings;
import java.time.Duration;
import java.util.Map;

/** The server's settings, read and checked. Immutable. */
final class ServerSettings {
  static final Settings DEFAULTS =
      Settings.of(
          Map.ofEntries(
              entry("server.transport", "auto"),
              entry("server.threads", 0),
              entry("server.readers", 4),
              entry("server.heartbeat", "5s"),
              entry("server.hellotimeout", "5s"),
              entry("server.frametimeout", "30s"),
              entry("server.stalltimeout", "1s"),
              entry("server.stoptimeout", "5s"),
              entry("server.backuptimeout", "60s"),
              entry("server.pagesize", "1MiB"),
              entry("server.requestmemory", "24MiB"),
              entry("server.answermemory", "24MiB"),
              entry("server.socketbuffer", "32KiB"),
              entry("limits.connections", 2048),
              entry("limits.handshakes", 256),
              entry("limits.handles", 131_072),
              entry("limits.subscriptions", 32_768),
              entry("limits.backups", 2),
              entry("limits.inflightrequests", 1024),
              entry("limits.inflightsize", "16MiB")));

  private static final int MAX_DEFAULT_THREADS = 8;

  final Transport transport;
  final int threads;
  final int readers;
  final long heartbeatNanos;
  final long helloTimeoutNanos;
  final long frameTimeoutNanos;
  final long stallTimeoutNanos;
  final long stopTimeoutNanos;
  final long backupTimeoutNanos;
  final int pageBytes;
  final int requestMemoryBytes;
  final int answerMemoryBytes;
  final int socketBufferBytes;
  final int maxConnections;
  final int maxHandshakes;
  final int maxHandles;
  final int maxSubscriptions;
  final int maxBackups;
  final int maxRequestsInFlight;
  final int maxBytesInFlight;

  private final Settings settings;

  ServerSettings(Settings given) {
    settings = DEFAULTS.mixIn(given);
    transport = Transport.of(settings, "server.transport");
    // Half of the cores are left to the store's threads and the readers.
    int half = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    boolean automatic = settings.getInt("server.threads") == 0;
    threads = automatic ? Math.min(half, MAX_DEFAULT_THREADS) : count("server.threads");
    readers = count("server.readers");
    heartbeatNanos = nanos("server.heartbeat");
    helloTimeoutNanos = nanos("server.hellotimeout");
    frameTimeoutNanos = nanos("server.frametimeout");
    stallTimeoutNanos = nanos("server.stalltimeout");
    stopTimeoutNanos = nanos("server.stoptimeout");
    backupTimeoutNanos = nanos("server.backuptimeout");
    pageBytes = bytes("server.pagesize");
    requestMemoryBytes = bytes("server.requestmemory");
    answerMemoryBytes = bytes("server.answermemory");
    socketBufferBytes =
        settings.getBytes("server.socketbuffer") == 0 ? 0 : bytes("server.socketbuffer");
    maxConnections = count("limits.connections");
    maxHandshakes = count("limits.handshakes");
    maxHandles = count("limits.handles");
    maxSubscriptions = count("limits.subscriptions");
    maxBackups = count("limits.backups");
    maxRequestsInFlight = count("limits.inflightrequests");
    maxBytesInFlight = bytes("limits.inflightsize");
  }

  /** Returns how often a connection checks its timeouts. */
  long tickNanos() {
    long arrival = Math.min(helloTimeoutNanos, frameTimeoutNanos);
    return Math.min(arrival, Math.min(heartbeatNanos, stallTimeoutNanos)) / 4;
  }

  private int count(String key) {
    int count = settings.getInt(key);
    if (count < 1) {
      throw settings.mistyped(key, "a number from 1 up");
    }
    return count;
  }

  private int bytes(String key) {
    long bytes = settings.getBytes(key);
    if (bytes < 1 << 10 || bytes > 1 << 30) {
      throw settings.mistyped(key, "a size from 1KiB to 1GiB");
    }
    return (int) bytes;
  }

  private long nanos(String key) {
    Duration time = settings.getDuration(key);
    if (time.compareTo(Duration.ofMillis(10)) < 0 || time.compareTo(Duration.ofDays(1)) > 0) {
      throw settings.mistyped(key, "a duration from 10ms to 1d");
    }
    return time.toNanos();
  }
}
