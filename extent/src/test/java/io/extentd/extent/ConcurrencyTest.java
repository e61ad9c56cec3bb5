package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.StreamStart;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Readers beside writers, purges and interrupts, on real files. */
class ConcurrencyTest {
  private static final int MESSAGES = 6000;

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "TIMER"})
  void aStreamChasedByPurgesHasNoGapThatItIsNotToldOf(Kind kind) throws Exception {
    try (StoreManager store = StoreManager.open(folder, Machine.TINY)) {
      ExtentStore extent = store.open(kind.id(), kind.options());
      Subscriber subscriber = new Subscriber(extent, StreamStart.FIRST);
      CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> putAndPurge(extent));
      int expected = 0;
      boolean told = false;
      Delivery delivery;
      while (!((delivery = subscriber.next(7)) instanceof Delivery.End)) {
        told |= delivery instanceof Delivery.Overtaken;
        List<Message> messages =
            delivery instanceof Delivery.Messages some ? some.page().messages() : List.of();
        for (Message message : messages) {
          int number = Integer.parseInt(message.text());
          assertThat(number).isBetween(told ? expected + 1 : expected, told ? MESSAGES : expected);
          expected = number + 1;
          told = false;
        }
      }
      writer.get();
      assertThat(expected).isEqualTo(MESSAGES);
    }
  }

  private static void putAndPurge(ExtentStore extent) {
    for (int sent = 0; sent < MESSAGES; ) {
      Batch batch = new Batch();
      while (batch.count() < 20) {
        batch.add(bytes(String.valueOf(sent++)));
      }
      extent.purgeAsync(extent.put(batch).address(10));
    }
    extent.seal();
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void anInterruptedReaderDisturbsNoOneElse(Kind kind) throws Exception {
    try (StoreManager store =
        StoreManager.open(folder, Machine.TINY.with("rockstor.bubt.mmap", false))) {
      ExtentStore extent = store.open(kind.id(), kind.options());
      for (int i = 0; i < 40; i++) {
        extent.put(new byte[1000]);
      }
      List<Message> expected = Machine.all(extent);
      Thread victim =
          new Thread(
              () -> {
                for (int i = 0; i < 300; i++) {
                  catchThrowableOfType(ExtentException.class, () -> Machine.all(extent));
                  Thread.interrupted();
                }
              });
      victim.start();
      while (victim.isAlive()) {
        victim.interrupt();
        assertThat(Machine.all(extent)).isEqualTo(expected);
      }
      assertThat(extent.put(bytes("still writable")).exists()).isTrue();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "TIMER"})
  void closingTheStoreCompletesTheChangesUnderWay(Kind kind) {
    List<CompletableFuture<Position>> puts = new ArrayList<>();
    ExtentStore extent;
    try (StoreManager store = StoreManager.open(folder)) {
      extent = store.open(kind.id(), kind.options());
      for (int i = 0; i < 2000; i++) {
        puts.add(extent.putAsync(bytes("x")));
      }
    }
    assertThat(puts).allSatisfy(put -> assertThat(put).isCompleted());
    refused(ErrorCode.CLOSED, () -> extent.put(bytes("late")));
    refused(ErrorCode.CLOSED, extent::seekFirst);
    try (StoreManager store = StoreManager.open(folder)) {
      assertThat(store.info(kind.id()).messages()).isEqualTo(2000);
    }
  }
}
