package io.extentd.daemon.service;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.codahale.metrics.MetricRegistry;
import io.extentd.daemon.security.Security;
import io.extentd.daemon.server.Server;
import io.extentd.extent.StoreManager;
import io.extentd.extent.StoreObserver;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SupervisionTest {
  private static final String FED = "WATCHDOG=1";

  private NotifySocket systemd;
  private Notifier notifier;

  @BeforeEach
  void listen() throws IOException {
    systemd = new NotifySocket("@extentd-test-" + UUID.randomUUID());
    notifier = new Notifier(Map.of("NOTIFY_SOCKET", systemd.address, "WATCHDOG_USEC", "2000000"));
  }

  @AfterEach
  void close() throws IOException {
    systemd.close();
  }

  @Test
  void theWatchdogStarvesWhileTheCommitThreadHangs(@TempDir Path folder) throws Exception {
    CompletableFuture<?> hanging = new CompletableFuture<>();
    CompletableFuture<?> released = new CompletableFuture<>();
    StoreObserver disk =
        new StoreObserver() {
          @Override
          public void onCommit(int requests, long bytes, long syncNanos) {
            hanging.complete(null);
            released.join();
          }
        };
    InetSocketAddress any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    AtomicLong nanos = new AtomicLong();
    try (StoreManager store = StoreManager.builder(folder).observer(disk).open();
        Server server =
            Server.start(store, any, Settings.EMPTY, Security.NONE, new MetricRegistry())) {
      AtomicReference<CompletableFuture<?>> underWay = new AtomicReference<>();
      Supplier<CompletableFuture<?>> probe = () -> underWay.updateAndGet(last -> server.probe());
      Pulse pulse = new Pulse(probe, notifier, () -> "", Duration.ofSeconds(30), nanos::get);
      assertThat(pulse.period()).isEqualTo(Duration.ofMillis(500));
      runUntilFed(pulse, 2);
      underWay.get().join();

      store.registerProducer(1);
      hanging.join();
      pulse.run(); // It finds the probe that was ahead of the hang, and sends one behind it.
      int fed = systemd.count(FED);
      nanos.addAndGet(SECONDS.toNanos(31));
      pulse.run();
      pulse.run();
      int fedWhileHanging = systemd.count(FED) - fed;
      boolean stopped = pulse.hasStopped();
      released.complete(null);

      assertThat(fedWhileHanging).isZero();
      assertThat(stopped).isTrue();
      assertThat(systemd.heard()).endsWith("STATUS=The write path hangs");
      runUntilFed(pulse, fed + 1);
      assertThat(pulse.hasStopped()).isFalse();
    }
  }

  private void runUntilFed(Pulse pulse, int times) {
    await()
        .until(
            () -> {
              pulse.run();
              return systemd.count(FED) >= times;
            });
  }

  @Test
  void aLongRecoveryGetsMoreTimeOnlyWhileItWorks() throws Exception {
    String more = "EXTEND_TIMEOUT_USEC=90000000";
    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    BlockingQueue<LongStep> started = new ArrayBlockingQueue<>(1);
    Semaphore disk = new Semaphore(0);
    Thread recovery =
        new Thread(
            () -> {
              started.add(
                  new LongStep(notifier, "Recovering /a\nREADY=1", timer, Duration.ofDays(1)));
              disk.acquireUninterruptibly();
            });
    recovery.start();
    try (LongStep step = started.take()) {
      step.tick();
      assertThat(systemd.heard())
          .startsWith("STATUS=Recovering /a" + "\\" + "u000aREADY=1")
          .contains(more);

      await()
          .until(
              () -> {
                int asked = systemd.count(more);
                step.tick();
                return systemd.count(more) == asked;
              });
    } finally {
      disk.release();
      timer.shutdown();
    }
  }
}
