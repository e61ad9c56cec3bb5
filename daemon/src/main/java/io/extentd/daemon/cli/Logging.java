package io.extentd.daemon.cli;

import io.netty.util.internal.logging.InternalLoggerFactory;
import io.netty.util.internal.logging.Slf4JLoggerFactory;

/** Keeps logging out of the client commands. The daemon's is set up by {@code logback.xml}. */
final class Logging {
  private Logging() {}

  /** Discards all logging without loading Logback. Call it before anything asks for a logger. */
  static void turnOff() {
    System.setProperty("slf4j.provider", "org.slf4j.helpers.NOP_FallbackServiceProvider");
    System.setProperty("slf4j.internal.verbosity", "ERROR");
    // Left to itself, Netty takes a silent SLF4J for a missing one, and turns to the JDK's logger.
    InternalLoggerFactory.setDefaultFactory(Slf4JLoggerFactory.INSTANCE);
  }
}
