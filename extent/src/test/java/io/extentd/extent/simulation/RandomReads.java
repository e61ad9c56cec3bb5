package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentInfo;
import io.extentd.Fetched;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.ExtentStore;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.function.Executable;

/** Checks each kind of read against a model, at random places. */
final class RandomReads {
  private RandomReads() {}

  static void check(ExtentStore real, Model model, Random random) {
    long address = RandomValues.near(model, Message::address, random);
    long key = RandomValues.near(model, Message::key, random);
    assertEquals(model.next(address), real.next(address));
    assertEquals(model.seekCeiling(key), real.seekCeiling(key));
    assertEquals(model.seekFloor(key), real.seekFloor(key));

    Message message = model.byAddress.get(address);
    if (message == null) {
      assertNotFound(() -> real.get(address));
      assertNotFound(() -> real.getKey(address));
    } else {
      assertEquals(new Fetched(message, model.next(address)), real.get(address));
      assertEquals(message.key(), real.getKey(address));
    }
    checkPage(real, model, address, random);

    ExtentInfo info = real.info();
    assertEquals(model.ceilingAddress(0), info.first());
    assertEquals(model.seekFloor(Position.MAX_KEY), info.last());
  }

  private static void assertNotFound(Executable read) {
    assertEquals(ErrorCode.NOT_FOUND, assertThrows(ExtentException.class, read).code());
  }

  private static void checkPage(ExtentStore real, Model model, long from, Random random) {
    int count = 1 + random.nextInt(60);
    long to =
        random.nextBoolean() ? Position.EOX : RandomValues.near(model, Message::address, random);
    boolean ample = random.nextBoolean();
    int budget = ample ? 32 << 20 : 1 + random.nextInt(2000);
    List<Message> wanted = model.range(from, count, to);

    Page page = real.getMany(from, count, to, budget);

    int least = ample ? wanted.size() : Math.min(1, wanted.size());
    assertTrue(page.count() >= least && page.count() <= wanted.size(), "the page's count");
    assertEquals(wanted.subList(0, page.count()), page.messages());
    assertTrue(page.count() <= 1 || page.batches().remaining() <= budget, "the page's budget");
    assertEquals(
        page.count() == 0 ? model.ceilingAddress(from) : model.next(page.lastAddress()),
        page.next());
  }
}
