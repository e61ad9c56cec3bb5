package io.extentd.daemon.security;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.settings.Settings;
import io.extentd.protocol.Pem;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The certificates and tokens in force, which can be read again while serving. Thread-safe. */
public final class Security {
  public static final Settings DEFAULTS =
      Settings.of(
          Map.of(
              "tls.certificate", "",
              "tls.key", "",
              "tls.clientca", "",
              "auth.tokens", "",
              "auth.allowinsecure", false));

  /** No TLS and no tokens. */
  public static final Security NONE = new Security(Settings.EMPTY);

  public final Refusals refusals = new Refusals();

  private final Settings settings;
  private final boolean allowsInsecure;
  private volatile @Nullable ServerTls tls;
  private volatile List<Token> tokens;

  /** Reads the files that the settings name; a problem is {@code INVALID_ARGUMENT}. */
  public Security(Settings given) {
    settings = DEFAULTS.mixIn(given);
    for (String key : DEFAULTS.keys()) {
      requireNoPem(settings, key);
    }
    allowsInsecure = settings.getBoolean("auth.allowinsecure");
    tls = readTls();
    tokens = readTokens();
  }

  /**
   * Reads the files again, and returns what is wrong with them. The certificates or the tokens stay
   * as they were if theirs cannot be used, so a botched renewal holds up no revocation.
   */
  public synchronized List<String> reload() {
    List<String> problems = new ArrayList<>();
    for (Runnable part : List.<Runnable>of(() -> tls = readTls(), () -> tokens = readTokens())) {
      try {
        part.run();
      } catch (ExtentException e) {
        problems.add(e.detail());
      }
    }
    return problems;
  }

  public Optional<ServerTls> tls() {
    return Optional.ofNullable(tls);
  }

  public boolean needsToken() {
    return isSet("auth.tokens");
  }

  /** Returns whether there is TLS, and clients must prove who they are. */
  public boolean isComplete() {
    return isSet("tls.certificate") && (needsToken() || isSet("tls.clientca"));
  }

  /** Throws {@code INVALID_ARGUMENT} if a setting's address would leave the store exposed. */
  public void requireFitFor(String key, InetSocketAddress address) {
    if (!address.getAddress().isLoopbackAddress() && !isComplete() && !allowsInsecure) {
      throw settings.mistyped(
          key,
          "on loopback, unless there is TLS (tls.certificate, tls.key) and authentication"
              + " (auth.tokens or tls.clientca), or auth.allowinsecure is true");
    }
  }

  /**
   * Returns what the client on a connection may do, by its certificate and its token.
   *
   * @param hash {@linkplain Secrets#hash of the token}; empty if the client has given none
   * @throws ExtentException {@code UNAUTHENTICATED}
   */
  public Grant grant(Channel channel, byte[] hash) {
    try {
      return find(channel, hash);
    } catch (ExtentException e) {
      refusals.note(channel, e.detail());
      throw e;
    }
  }

  private Grant find(Channel channel, byte[] hash) {
    if (tls().filter(it -> !it.admits(channel)).isPresent()) {
      throw new ExtentException(
          ErrorCode.UNAUTHENTICATED,
          "the daemon needs a client certificate that its tls.clientca has signed; give one (--cert)");
    }
    if (!needsToken()) {
      return Grant.EVERYTHING;
    }
    Grant found = null;
    // Every token is compared in full, so the time tells nothing of which is near.
    for (Token token : tokens) {
      found = MessageDigest.isEqual(token.hash(), hash) ? token.grant() : found;
    }
    if (found == null) {
      throw new ExtentException(
          ErrorCode.UNAUTHENTICATED,
          hash.length == 0
              ? "the daemon needs a token; give one (EXTENTD_TOKEN or --token-file; over HTTP, as"
                  + " a bearer token or the password)"
              : "the daemon does not know this token; check it, and reload the daemon if it is new");
    }
    return found;
  }

  private @Nullable ServerTls readTls() {
    if (!isSet("tls.certificate")) {
      for (String key : List.of("tls.key", "tls.clientca")) {
        if (isSet(key)) {
          throw settings.mistyped(key, "given together with tls.certificate");
        }
      }
      return null;
    }
    List<X509Certificate> chain = read("tls.certificate", Pem::certificates);
    String keyFile = isSet("tls.key") ? "tls.key" : "tls.certificate";
    return new ServerTls(
        chain,
        read(keyFile, file -> Pem.key(file, chain.get(0))),
        isSet("tls.clientca") ? read("tls.clientca", Pem::certificates) : List.of(),
        refusals);
  }

  private List<Token> readTokens() {
    return needsToken() ? List.copyOf(read("auth.tokens", TokenFile::read).values()) : List.of();
  }

  private <T> T read(String key, Function<Path, T> reader) {
    return read(settings, key, reader);
  }

  /** Reads the file that a setting names; a problem is {@code INVALID_ARGUMENT} for the setting. */
  public static <T> T read(Settings settings, String key, Function<Path, T> reader) {
    try {
      return reader.apply(Path.of(settings.getString(key)));
    } catch (ExtentException e) {
      throw invalid(settings, key, e.detail());
    }
  }

  /** Refuses a key in place of its file's name. Any other error would quote the value. */
  public static void requireNoPem(Settings settings, String key) {
    if (settings.getString(key).contains("-----BEGIN")) {
      throw invalid(settings, key, "give the name of a file, and not its contents");
    }
  }

  private static ExtentException invalid(Settings settings, String key, String problem) {
    String place = settings.origin(key).map(origin -> origin + ": ").orElse("");
    return new ExtentException(
        ErrorCode.INVALID_ARGUMENT, "%ssetting \"%s\": %s".formatted(place, key, problem));
  }

  private boolean isSet(String key) {
    return !settings.getString(key).isEmpty();
  }
}
