package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.SpareBuffers;
import java.time.Duration;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Fails a test after which a pooled buffer is still out. Netty's own detector finds a leak only at
 * some later garbage collection, and then logs where the buffer came from.
 */
public final class LeakCheck implements BeforeEachCallback, AfterEachCallback {
  private long before;

  public static long buffersOut() {
    SpareBuffers.releaseAll();
    return FrameFormat.POOL.pinnedBytes() + FrameFormat.POOL.hugeBuffers();
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    before = buffersOut();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    verify(Duration.ofSeconds(10));
  }

  void verify(Duration patience) {
    Checks.soon()
        .atMost(patience)
        .untilAsserted(() -> assertThat(buffersOut()).as("leaked").isLessThanOrEqualTo(before));
  }
}
