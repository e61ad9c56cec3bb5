package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Position;
import io.extentd.StreamStart;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What happens to a stream between two polls. */
class StreamTest {
  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aStreamFromAKeyNotYetReachedIsToldWhenAPurgeOvertakesIt(Kind kind) throws Exception {
    ExtentStore extent = machine.open(kind);
    Subscriber subscriber = new Subscriber(extent, StreamStart.key(10));
    Position missed = extent.put(10, bytes("missed"));
    extent.put(11, bytes("left"));
    extent.purge(missed.address());
    assertThat(subscriber.next(1)).isEqualTo(new Delivery.Overtaken(missed.address()));
    assertThat(subscriber.texts(1)).containsExactly("left");
  }
}
