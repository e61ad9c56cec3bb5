package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A store embedded in a JVM that lacks the flags that rockstor needs. */
class MissingFlagsTest {
  private static final ExtentId KEYED = ExtentId.named("keyed");
  private static final ExtentId LOG = ExtentId.named("log");

  /** Tries to put to a rockstor extent, and then puts to a chunky one. */
  static final class Program {
    private Program() {}

    public static void main(String[] arguments) {
      try (StoreManager store = StoreManager.open(Path.of(arguments[0]))) {
        try {
          store.open(KEYED, OpenOptions.of(KeyPattern.RANDOM)).put(2, new byte[1]);
        } catch (ExtentException e) {
          System.err.println("put: " + e.code());
        }
        store.open(LOG, OpenOptions.of(KeyPattern.INCREASING)).put(new byte[1]);
      }
    }
  }

  @Test
  void chunkyWorksWhileRockstorIsRefused(@TempDir Path dir) throws Exception {
    try (StoreManager store = StoreManager.open(dir.resolve("data"))) {
      store.open(LOG, OpenOptions.of(KeyPattern.INCREASING)).put(new byte[1]);
    }

    assertThat(FreshJvm.run(Program.class, dir).errors())
        .contains("put: UNSUPPORTED")
        .doesNotContain("Exception in thread");

    try (StoreManager store = StoreManager.open(dir.resolve("data"))) {
      assertThat(store.list(null, 10)).hasSize(1);
      assertThat(store.info(LOG).messages()).isEqualTo(2);
    }
  }

  @Test
  void aStoreWithARockstorExtentIsRefusedAndLosesNothing(@TempDir Path dir) throws Exception {
    try (StoreManager store = StoreManager.open(dir.resolve("data"))) {
      store.open(KEYED, OpenOptions.of(KeyPattern.RANDOM)).put(1, new byte[] {7});
    }

    assertThat(FreshJvm.run(Program.class, dir).errors())
        .contains("Exception in thread", "UNSUPPORTED", "--add-exports");

    try (StoreManager store = StoreManager.open(dir.resolve("data"))) {
      ExtentStore keyed = store.open(KEYED, OpenOptions.of(KeyPattern.RANDOM));
      assertThat(keyed.getMany(0, 2, Long.MAX_VALUE).messages())
          .singleElement()
          .satisfies(message -> assertThat(message.payload()).containsExactly(7));
    }
  }
}
