package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.Position.EOX;
import static io.extentd.daemon.server.Checks.readAll;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Engine;
import io.extentd.Fetched;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Purged;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Seeded random operations over a socket, with cuts and restarts, against a sorted map. */
class SocketModelTest extends DaemonFixture {
  private static final int STEPS = 400;

  private final NavigableMap<Long, Message> model = new TreeMap<>(Long::compareUnsigned);
  private final Random random = new Random(11);
  private RemoteExtent extent;
  private Contract.Kind kind;

  // Keys start just below 2^63, so that they cross it.
  private long floorKey = Long.MAX_VALUE - 2000;
  private long nextAddress;

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "TIMERS")
  void theExtentAgreesWithTheModel(Contract.Kind kind) {
    this.kind = kind;
    daemon = new TestDaemon(folder, TestDaemon.TINY).serve();
    Proxy proxy = daemon.proxy();
    extent = daemon.own(ExtentClient.connect(proxy.address())).open(ORDERS, kind.options());

    for (int step = 1; step <= STEPS; step++) {
      int choice = random.nextInt(20);
      if (choice < 7) {
        putSome(step % 50 == 0 ? proxy::bounce : () -> {});
      } else if (choice == 7 && !model.isEmpty()) {
        purgeAFew();
      } else if (choice == 8 && !model.isEmpty() && kind.engine == Engine.ROCKSTOR) {
        long address = anyMessage().address();
        extent.cancel(address);
        model.remove(address);
      } else if (!model.isEmpty()) {
        readNear(anyMessage());
      }
      if (step % 200 == 0) {
        daemon.restart();
        assertThat(readAll(extent)).containsExactlyElementsOf(model.values());
        assertThat(extent.info().messages()).isEqualTo(model.size());
      }
    }
  }

  private void putSome(Runnable meanwhile) {
    Map<Message, CompletableFuture<Position>> puts = new HashMap<>();
    for (int left = 1 + random.nextInt(20); left > 0; left--) {
      long key =
          kind.pattern == KeyPattern.RANDOM
              ? floorKey + 1 + random.nextInt(100_000)
              : (floorKey += 1 + random.nextInt(3));
      byte[] payload = new byte[random.nextInt(300)];
      random.nextBytes(payload);
      Message message =
          new Message(kind.engine == Engine.CHUNKY ? nextAddress++ : key, key, payload);
      if (model.putIfAbsent(message.address(), message) == null) {
        puts.put(message, extent.putAsync(key, payload));
      }
    }
    meanwhile.run();
    puts.forEach((message, put) -> assertThat(await(put)).isEqualTo(message.position()));
  }

  private void purgeAFew() {
    long address = List.copyOf(model.keySet()).get(random.nextInt(Math.min(30, model.size())));
    model.headMap(address, true).clear();
    floorKey = kind.pattern == KeyPattern.RANDOM ? address : floorKey;
    assertThat(extent.purge(address)).isEqualTo(new Purged(address, above(address)));
  }

  private Message anyMessage() {
    return List.copyOf(model.values()).get(random.nextInt(model.size()));
  }

  private Position above(long address) {
    Map.Entry<Long, Message> next = model.higherEntry(address);
    return next == null ? Position.NONE : next.getValue().position();
  }

  private void readNear(Message message) {
    long address = message.address();
    Map.Entry<Long, Message> before = model.lowerEntry(address);
    assertThat(extent.get(address)).isEqualTo(new Fetched(message, above(address)));
    assertThat(extent.seekCeiling(message.key() + 1)).isEqualTo(above(address));
    assertThat(extent.seekFloor(message.key() - 1))
        .isEqualTo(before == null ? Position.NONE_BELOW : before.getValue().position());

    Page page = extent.getMany(address, 1 + random.nextInt(40), EOX, 1 + random.nextInt(5000));
    assertThat(page.messages())
        .containsExactlyElementsOf(model.subMap(address, true, page.lastAddress(), true).values());
    assertThat(page.next()).isEqualTo(above(page.lastAddress()));
  }
}
