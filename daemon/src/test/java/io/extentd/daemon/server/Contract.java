package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.bytes;

import io.extentd.Batch;
import io.extentd.Engine;
import io.extentd.Extent;
import io.extentd.Extents;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.client.StreamEvent;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.provider.Arguments;

/**
 * The base of the contract suite, whose tests know nothing but {@link Extents} and {@link Extent}.
 * Each runs embedded, over a socket and on three nodes, for every kind of extent that its rule
 * applies to.
 */
abstract class Contract extends DaemonFixture {
  /** The kinds of extent. */
  enum Kind {
    CHUNKY(KeyPattern.INCREASING, Engine.CHUNKY),
    ROCKSTOR_INCREASING(KeyPattern.INCREASING, Engine.ROCKSTOR),
    ROCKSTOR_RANDOM(KeyPattern.RANDOM, Engine.ROCKSTOR),
    TIMERS(KeyPattern.TIMER, Engine.ROCKSTOR);

    final KeyPattern pattern;
    final Engine engine;

    Kind(KeyPattern pattern, Engine engine) {
      this.pattern = pattern;
      this.engine = engine;
    }

    OpenOptions options() {
      return OpenOptions.of(pattern).withEngine(engine);
    }
  }

  @TempDir static Path classFolder;

  final Access access;
  final Kind kind;
  Host host;
  Extents extents;
  Extent extent;

  Contract(Access access, Kind kind) {
    this.access = access;
    this.kind = kind;
  }

  static Stream<Arguments> keyed() {
    return both(Kind.CHUNKY, Kind.ROCKSTOR_INCREASING, Kind.ROCKSTOR_RANDOM);
  }

  static Stream<Arguments> increasing() {
    return both(Kind.CHUNKY, Kind.ROCKSTOR_INCREASING);
  }

  static Stream<Arguments> random() {
    return both(Kind.ROCKSTOR_RANDOM);
  }

  static Stream<Arguments> timers() {
    return both(Kind.TIMERS);
  }

  private static Stream<Arguments> both(Kind... kinds) {
    return Access.chosen()
        .flatMap(access -> Stream.of(kinds).map(kind -> Arguments.of(access, kind)));
  }

  @BeforeEach
  void openExtent() {
    host =
        switch (access) {
          case EMBEDDED -> new TestDaemon(folder, TestDaemon.TINY);
          case SOCKET -> new TestDaemon(folder, TestDaemon.TINY).serve();
          case CLUSTER -> new TestCluster(classFolder);
        };
    extents = access.reach(host);
    extent = extents.open(ORDERS, kind.options());
  }

  @AfterEach
  void closeHost() throws Exception {
    host.close();
  }

  @AfterAll
  static void stopCluster() {
    TestCluster.dissolve();
  }

  /** Stops and starts the store, and opens the extent again if it is still there. */
  void restart() {
    extents.close();
    host.restart();
    extents = access.reach(host);
    if (extents.list(null, 1000).stream().anyMatch(info -> info.id().equals(ORDERS))) {
      extent = extents.open(ORDERS, OpenOptions.existing());
    }
  }

  /** Puts a batch whose payloads are its keys in decimal. */
  Positions put(long... keys) {
    Batch batch = new Batch();
    for (long key : keys) {
      batch.add(key, bytes(Long.toUnsignedString(key)));
    }
    return extent.put(batch);
  }

  List<String> stored() {
    return Checks.texts(Checks.readAll(extent));
  }

  Function<Duration, StreamEvent> stream(StreamStart start) {
    return access.stream(extent, start);
  }

  /** Opens a second handle with a listener, and returns what that hears. */
  Heard listen() {
    Heard heard = new Heard();
    extents.open(ORDERS, OpenOptions.existing().withListener(heard));
    return heard;
  }
}
