package io.extentd.daemon.cli;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Handles the process's signals. Thread-safe.
 *
 * <p>A shutdown hook would not do: it cannot choose the exit status without cutting the other hooks
 * short. The JDK keeps {@code sun.misc.Signal} for this purpose, but naming it in code draws a
 * compiler warning that cannot be suppressed, hence the reflection.
 */
final class ProcessSignals implements Signals {
  private final AtomicBoolean signalled = new AtomicBoolean();

  @Override
  public void onStop(Runnable action, Duration patience) {
    InvocationHandler onSignal =
        (proxy, method, arguments) -> {
          // Repeats are ignored: timeout(1) and others signal both a process and its group.
          if (!signalled.getAndSet(true)) {
            action.run();
            exitAfter(patience);
          }
          return null;
        };
    for (String name : List.of("TERM", "INT")) {
      handle(name, onSignal);
    }
  }

  @Override
  public void onReload(Runnable action) {
    handle(
        "HUP",
        (proxy, method, arguments) -> {
          action.run();
          return null;
        });
  }

  private static void exitAfter(Duration patience) throws InterruptedException {
    new CountDownLatch(1).await(patience.toMillis(), TimeUnit.MILLISECONDS);
    System.err.println(
        "extentd: TIMEOUT: gave up on a clean stop after " + Wording.duration(patience));
    System.exit(Invocation.FAILED);
  }

  private static void handle(String name, InvocationHandler onSignal) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      ClassLoader loader = ProcessSignals.class.getClassLoader();
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              Proxy.newProxyInstance(loader, new Class<?>[] {handler}, onSignal));
    } catch (InvocationTargetException e) {
      // The JVM was told to leave signals alone (-Xrs), so they end the process as usual.
      return;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this Java lacks the module jdk.unsupported", e);
    }
  }
}
