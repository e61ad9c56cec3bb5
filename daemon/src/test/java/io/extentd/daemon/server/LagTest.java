package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ConsumerInfo;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.client.RemoteExtent;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.Kind;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("keyed")
class LagTest extends Contract {
  LagTest(Access access, Kind kind) {
    super(access, kind);
  }

  private List<ConsumerInfo> infos() {
    return extent instanceof RemoteExtent remote
        ? remote.consumerInfos()
        : ((ExtentStore) extent).consumerInfos();
  }

  private void commit(String name, long nextAddress) {
    if (extent instanceof RemoteExtent remote) {
      remote.consume(name, StreamStart.FIRST).commit(nextAddress);
    } else {
      ((ExtentStore) extent).commitAsync(name, nextAddress).join();
    }
  }

  @Test
  void lagCountsWhatIsLeftAboveEachConsumerAndTheAgeOfItsFirstMessage() {
    Positions early = put(10, 20, 30);
    host.step(Duration.ofMinutes(1));
    Positions late = put(40, 50);
    host.step(Duration.ofSeconds(5));
    long end = late.address(1) + 1;
    commit("behind", 0);
    commit("done", end);
    commit("near", late.address(1));
    extent.purge(early.address(0));

    assertThat(infos())
        .containsExactly(
            new ConsumerInfo("behind", 0, 4, true, Duration.ofSeconds(65)),
            new ConsumerInfo("done", end, 0, true, Duration.ZERO),
            new ConsumerInfo("near", late.address(1), 1, true, Duration.ofSeconds(5)));
  }
}
