package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteWatch;
import io.extentd.extent.settings.Settings;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The limits on how much a client may have, each of which names its setting. */
class LimitsTest extends DaemonFixture {
  private static void assertLimited(String setting, ThrowingCallable call) {
    assertThat(assertRefused(ErrorCode.LIMIT_EXCEEDED, call)).hasMessageContaining(setting);
  }

  @Test
  void connectionsHandlesAndSubscriptionsAreRefusedAndRecover() {
    start("limits.connections=1", "limits.handles=1", "limits.subscriptions=1");
    ExtentClient client = daemon.client();
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    RemoteWatch watch = extent.watch();

    assertLimited("limits.connections", daemon::client);
    assertLimited("limits.handles", () -> client.open(ORDERS, INCREASING));
    assertLimited("limits.subscriptions", () -> extent.stream(StreamStart.FIRST));
    watch.close();
    extent.stream(StreamStart.FIRST);
    client.close();
    soon().until(() -> daemon.gauge("server.connections") + daemon.gauge("server.handles") == 0);
    daemon.client().open(ORDERS, INCREASING);
  }

  @Test
  void aConnectionThatHoardsLeavesSomeForTheOthers() {
    start("limits.handles=40", "limits.subscriptions=40");
    ExtentClient hoarder = daemon.client();
    IntStream.range(0, 29).forEach(i -> hoarder.open(ORDERS, INCREASING).watch());
    RemoteExtent last = hoarder.open(ORDERS, INCREASING);
    last.watch();

    assertLimited("limits.handles", () -> hoarder.open(ORDERS, INCREASING));
    assertLimited("limits.subscriptions", last::watch);
    daemon.client().open(ORDERS, INCREASING).watch();
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "nio"})
  void eachOfACrowdIsToldOfTheLimit(String transport) {
    start("limits.connections=1", "server.transport=" + transport);
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    List<Peer> crowd = Stream.generate(daemon::peer).limit(100).toList();

    // From the last, so that none has closed to make room for it.
    for (int i = crowd.size() - 1; i >= 0; i--) {
      crowd.get(i).expectGoodbye(0, ErrorCode.LIMIT_EXCEEDED);
    }
    assertThat(extent.put(new byte[1]).address()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"1024,256,512", "4096,1024,2048", "1024,1000,64"})
  void connectionsLeaveTheStoreItsDescriptors(int descriptors, int chunkFiles, int connections) {
    Admission admission =
        new Admission(new ServerSettings(Settings.EMPTY), descriptors, chunkFiles);

    assertThat(admission.limit()).isEqualTo(connections);
  }

  @Test
  void theClientRefusesWhatTheDaemonWould() {
    start("limits.messagesize=1000", "limits.batchsize=2KiB");
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    Batch batch = new Batch().add(new byte[1000]).add(new byte[1000]).add(new byte[1000]);

    assertThat(assertRefused(ErrorCode.TOO_LARGE, () -> extent.put(new byte[1001])))
        .hasMessageContaining("limits.messagesize");
    assertThat(assertRefused(ErrorCode.TOO_LARGE, () -> extent.put(batch)))
        .hasMessageContaining("limits.batchsize");
  }
}
