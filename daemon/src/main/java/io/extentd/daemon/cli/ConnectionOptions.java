package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import io.extentd.daemon.text.TextFile;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where the daemon is, and how to get in. Each has a variable. */
final class ConnectionOptions {
  /** Those that take a value. They may stand before the subcommand, as the launcher knows too. */
  static final Set<String> WITH_VALUES =
      Set.of("--server", "--token-file", "--ca", "--cert", "--key");

  @Option(
      names = "--server",
      paramLabel = "HOST:PORT[,...]",
      order = 90,
      description = "The daemon. Default: $EXTENTD_SERVER, or 127.0.0.1:7420.")
  @Nullable String server;

  // There is no option for the token itself, since any user can see a process's arguments.
  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      order = 91,
      description = "A file with a token. Default: $EXTENTD_TOKEN_FILE, or $EXTENTD_TOKEN itself.")
  @Nullable String tokenFile;

  @Option(
      names = "--tls",
      order = 92,
      description = "Use TLS, with the system's authorities. Default: $EXTENTD_TLS.")
  boolean tls;

  @Option(
      names = "--ca",
      paramLabel = "FILE",
      order = 93,
      description = "Use TLS, and trust these certificates. Default: $EXTENTD_CA.")
  @Nullable String authorities;

  @Option(
      names = "--cert",
      paramLabel = "FILE",
      order = 94,
      description = "Use TLS, and show this certificate. Default: $EXTENTD_CERT.")
  @Nullable String certificate;

  @Option(
      names = "--key",
      paramLabel = "FILE",
      order = 95,
      description = "Its key, if that is in another file. Default: $EXTENTD_KEY.")
  @Nullable String key;

  /** Returns a builder of a client. A file that cannot be used is {@code INVALID_ARGUMENT}. */
  ExtentClient.Builder builder(Terminal terminal) {
    ExtentClient.Builder builder =
        Values.ofOption(
            server != null ? "--server" : "EXTENTD_SERVER",
            given(server, terminal, "SERVER").orElse(ExtentClient.DEFAULT_SERVER),
            ExtentClient::builder);
    given(tokenFile, terminal, "TOKEN_FILE")
        .map(file -> TextFile.read(Path.of(file)))
        .or(() -> terminal.variable("EXTENTD_TOKEN"))
        .ifPresent(builder::token);
    // Any value but a clear no, so that a misspelt yes does not send the token in the clear.
    if (tls
        || terminal.variable("EXTENTD_TLS").filter(it -> !it.matches("(?i)false|0")).isPresent()) {
      builder.tls();
    }
    given(authorities, terminal, "CA").map(Path::of).ifPresent(builder::tls);
    Optional<Path> chain = given(certificate, terminal, "CERT").map(Path::of);
    Optional<Path> secret = given(key, terminal, "KEY").map(Path::of);
    if (chain.isPresent()) {
      builder.certificate(chain.get(), secret.orElse(chain.get()));
    } else if (secret.isPresent()) {
      throw new UsageException("--key needs --cert");
    }
    return builder;
  }

  private static Optional<String> given(@Nullable String option, Terminal terminal, String name) {
    return Optional.ofNullable(option).or(() -> terminal.variable("EXTENTD_" + name));
  }
}
