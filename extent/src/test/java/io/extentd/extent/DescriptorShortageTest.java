package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.ErrorCode;
import io.extentd.extent.io.Disk;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.file.FileSystemException;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The process runs out of file descriptors for a while, and the store goes on afterwards. */
class DescriptorShortageTest {
  private static final Set<String> OPENING_CALLS = Set.of("open", "list", "syncDirectory");

  private final Machine machine = new Machine();
  private final AtomicInteger refusals = new AtomicInteger();
  private final AtomicInteger checkpoints = new AtomicInteger();
  private volatile BiPredicate<String, String> refuses = (call, path) -> false;
  private StoreManager store;

  private ExtentStore open(Kind kind) {
    Class<?>[] types = {Disk.class};
    Disk disk = (Disk) Proxy.newProxyInstance(getClass().getClassLoader(), types, this::call);
    StoreObserver observer =
        new StoreObserver() {
          @Override
          public void onCheckpoint(long nanos) {
            checkpoints.incrementAndGet();
          }
        };
    store = machine.builder().disk(disk).observer(observer).open();
    return store.open(kind.id(), kind.options());
  }

  private Object call(Object proxy, Method method, Object[] arguments) throws Throwable {
    String call = method.getName();
    if (OPENING_CALLS.contains(call) && refuses.test(call, arguments[0].toString())) {
      refusals.incrementAndGet();
      throw new FileSystemException(arguments[0].toString(), null, "Too many open files");
    }
    try {
      return method.invoke(machine.disk, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  @AfterEach
  void stop() {
    store.close();
    machine.close();
  }

  @Test
  void aBulkPutIsRefusedAndLaterOnesAreStored() {
    ExtentStore extent = open(Kind.CHUNKY);
    refuses = (call, path) -> call.equals("syncDirectory") && path.endsWith("chunks");
    assertThat(refused(ErrorCode.IO_ERROR, () -> extent.put(new byte[2000])))
        .hasMessageContaining("ulimit -n");

    refuses = (call, path) -> false;
    extent.put(bytes("x".repeat(2000)));
    machine.cutPower(new Random(1));
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("x".repeat(2000));
  }

  @ParameterizedTest
  @CsvSource({"open,.bubt", "syncDirectory,index"})
  void aCheckpointWaitsForTheIndex(String failingCall, String suffix) {
    ExtentStore extent = open(Kind.INCREASING);
    // Of a commit's two syncs of the folder, the second follows the manifest's renaming.
    AtomicInteger spared = new AtomicInteger(failingCall.equals("open") ? 0 : 1);
    extent.put(new byte[9000]);
    await().until(() -> checkpoints.get() == 1);

    refuses =
        (call, path) ->
            call.equals(failingCall) && path.endsWith(suffix) && spared.getAndDecrement() <= 0;
    extent.put(new byte[9000]);
    await().until(() -> refusals.get() > 1 || store.failure().isDone());
    refuses = (call, path) -> false;

    await().until(() -> checkpoints.get() == 2);
    extent.put(bytes("after"));
    machine.cutPower(new Random(1));
    assertThat(Machine.all(machine.open(Kind.INCREASING))).hasSize(3);
  }
}
