package io.extentd.daemon.config;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Security;
import io.extentd.extent.settings.Settings;
import io.extentd.protocol.Pem;
import java.net.InetSocketAddress;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The settings of a cluster's node, read and checked. Immutable. */
public final class ClusterSettings {
  /** How many nodes hold each group, and so the fewest that a cluster can have. */
  public static final int REPLICAS = 3;

  public static final int MAX_NODES = 256;

  static final Settings DEFAULTS =
      Settings.of(
          Map.of(
              "node", "",
              "cluster.nodes", "",
              "cluster.listen", "",
              "cluster.advertise", "",
              "cluster.groups", 6,
              "cluster.electiontimeout", "1s",
              "cluster.logsize", "256MiB",
              "cluster.ca", "",
              "cluster.certificate", "",
              "cluster.key", ""));

  private static final int MAX_GROUPS = 512;
  private static final Pattern ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,62}");
  private static final String ID_FORM = "up to 63 letters, digits, dots, dashes and underscores";

  /** What a node shows the others, and whom it trusts to have signed theirs. */
  public record Credentials(
      List<X509Certificate> chain, PrivateKey key, List<X509Certificate> authorities) {}

  public final String node;

  /** The founders, or for a node that joins later some members, with this node itself. */
  public final SortedMap<String, Address> nodes;

  public final InetSocketAddress listen;
  public final int groups;
  public final Duration electionTimeout;
  public final long logBytes;
  private final Settings settings;

  private ClusterSettings(Settings settings) {
    this.settings = settings;
    node = settings.getString("node");
    if (!ID.matcher(node).matches()) {
      throw settings.mistyped("node", "this node's id in --cluster: " + ID_FORM);
    }
    nodes = Collections.unmodifiableSortedMap(readNodes());
    credentials();
    listen =
        isSet("cluster.listen")
            ? fit("cluster.listen", withFixedPort("cluster.listen"))
                .toBind(settings, "cluster.listen")
            : address().toBind(settings, "cluster.nodes");
    nodes.values().forEach(address -> fit("cluster.nodes", address));
    if (isSet("cluster.advertise")) {
      withFixedPort("cluster.advertise");
    }
    groups = settings.getInt("cluster.groups");
    if (groups < 1 || groups > MAX_GROUPS) {
      throw settings.mistyped("cluster.groups", "a number from 1 to " + MAX_GROUPS);
    }
    electionTimeout = settings.getDuration("cluster.electiontimeout");
    if (electionTimeout.toMillis() < 100 || electionTimeout.toSeconds() > 60) {
      throw settings.mistyped("cluster.electiontimeout", "a duration from 100ms to 1m");
    }
    logBytes = settings.getBytes("cluster.logsize");
  }

  /** Returns nothing for a single daemon. */
  static Optional<ClusterSettings> of(Settings all) {
    DEFAULTS.keys().forEach(key -> Security.requireNoPem(all, key));
    boolean single = all.getString("node").isEmpty() && all.getString("cluster.nodes").isEmpty();
    return single ? Optional.empty() : Optional.of(new ClusterSettings(all));
  }

  private SortedMap<String, Address> readNodes() {
    SortedMap<String, Address> found = new TreeMap<>();
    for (String entry : settings.getList("cluster.nodes")) {
      String[] parts = entry.split("=", 2);
      Optional<Address> address = Address.parse(parts[parts.length - 1].strip());
      String id = parts[0].strip();
      if (!ID.matcher(id).matches() || address.filter(it -> it.port() > 0).isEmpty()) {
        throw settings.mistyped(
            "cluster.nodes", "ID=HOST:PORT for each node, with commas between and no port 0");
      }
      if (found.containsValue(address.get()) || found.put(id, address.get()) != null) {
        throw settings.mistyped("cluster.nodes", "a list with no id or address twice");
      }
    }
    if (!found.containsKey(node) || found.size() < 2 || found.size() > MAX_NODES) {
      throw settings.mistyped(
          "cluster.nodes",
          "a list (--cluster) of this node, \"%s\", and the others".formatted(node));
    }
    return found;
  }

  /** Reads an address that others must find, and so cannot have a port that is picked. */
  private Address withFixedPort(String key) {
    Address address = Address.of(settings, key);
    if (address.port() == 0) {
      throw settings.mistyped(key, "HOST:PORT with a port other than 0");
    }
    return address;
  }

  /** Returns where the other nodes reach this one. */
  public Address address() {
    return Objects.requireNonNull(nodes.get(node));
  }

  /** Returns where clients are told to reach this node, given where it listens for them. */
  public Address clientAddress(InetSocketAddress bound) {
    if (isSet("cluster.advertise")) {
      return Address.of(settings, "cluster.advertise");
    }
    boolean anywhere = bound.getAddress().isAnyLocalAddress();
    return new Address(
        (anywhere ? address() : Address.of(settings, "listen")).host(), bound.getPort());
  }

  /** Checks a node that is to be added, and returns its address. */
  public Address checkNewcomer(String id, String address) {
    Optional<Address> parsed = Address.parse(address);
    if (!ID.matcher(id).matches() || parsed.isEmpty()) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "a node needs an id of %s, and a %s".formatted(ID_FORM, Address.FORM));
    }
    if (!mayUse(parsed.get())) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          address + " is beyond loopback, and the nodes have no TLS; give them cluster.ca");
    }
    return parsed.get();
  }

  private boolean mayUse(Address address) {
    return isSet("cluster.ca") || settings.getBoolean("auth.allowinsecure") || address.isLoopback();
  }

  private Address fit(String key, Address address) {
    if (!mayUse(address)) {
      throw settings.mistyped(
          key,
          "on loopback, unless the nodes have TLS (cluster.ca, cluster.certificate, cluster.key),"
              + " or auth.allowinsecure is true");
    }
    return address;
  }

  /**
   * Reads the files for TLS between nodes, if there is any; a problem is {@code INVALID_ARGUMENT}.
   */
  public Optional<Credentials> credentials() {
    if (!isSet("cluster.ca")) {
      for (String key : List.of("cluster.certificate", "cluster.key")) {
        if (isSet(key)) {
          throw settings.mistyped(key, "given together with cluster.ca");
        }
      }
      return Optional.empty();
    }
    if (isSet("cluster.key") && !isSet("cluster.certificate")) {
      throw settings.mistyped("cluster.key", "given together with cluster.certificate");
    }
    String section = isSet("cluster.certificate") ? "cluster." : "tls.";
    if (!isSet(section + "certificate")) {
      throw settings.mistyped("cluster.ca", "given together with cluster.certificate");
    }
    List<X509Certificate> chain =
        Security.read(settings, section + "certificate", Pem::certificates);
    String keyFile = section + (isSet(section + "key") ? "key" : "certificate");
    return Optional.of(
        new Credentials(
            chain,
            Security.read(settings, keyFile, file -> Pem.key(file, chain.get(0))),
            Security.read(settings, "cluster.ca", Pem::certificates)));
  }

  private boolean isSet(String key) {
    return !settings.getString(key).isEmpty();
  }
}
