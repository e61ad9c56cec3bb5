package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.Position.EOX;
import static io.extentd.Position.INVALID_ADDRESS;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.Retention;
import io.extentd.extent.Kind;
import java.io.File;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Purge, cancel and retention, and the disk space that removals give back. */
@ParameterizedClass
@MethodSource("keyed")
class RemovalContractTest extends Contract {
  private static final int BULK_BYTES = 400_000;

  RemovalContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void purgeRemovesEverythingUpToAnAddressForGood() {
    Positions at = put(10, 20, 30);

    assertThat(extent.purge(at.address(1))).isEqualTo(new Purged(at.address(1), at.get(2)));
    restart();
    assertThat(stored()).containsExactly("30");
    assertThat(extent.info().messages()).isOne();
    assertThat(extent.seekFloor(25)).isEqualTo(Position.NONE_BELOW);
    assertRefused(ErrorCode.NOT_FOUND, () -> extent.get(at.address(1)));
    assertThat(extent.purge(at.address(0))).isEqualTo(new Purged(at.address(1), at.get(2)));
  }

  @Test
  void aPurgePastTheLastMessageMeansThatMessage() {
    assertThat(extent.purge(EOX)).isEqualTo(new Purged(INVALID_ADDRESS, Position.NONE));
    CompletableFuture<Position> before = extent.putAsync(10, bytes("10"));
    CompletableFuture<Purged> purge = extent.purgeAsync(EOX);
    CompletableFuture<Position> after = extent.putAsync(11, bytes("11"));

    assertThat(await(purge).address()).isEqualTo(await(before).address());
    assertThat(await(after).address()).isEqualTo(await(before).address() + 1);
    assertThat(stored()).containsExactly("11");
  }

  @Test
  void aPurgedKeyCannotComeBack() {
    extent.purge(put(10, 20).address(1));
    restart();

    ErrorCode code = kind.pattern == KeyPattern.RANDOM ? ErrorCode.PURGED : ErrorCode.KEY_ORDER;
    assertRefused(code, () -> put(20));
    assertRefused(code, () -> put(15));
    assertThat(put(21).address(0)).isEqualTo(kind == Kind.CHUNKY ? 2 : 21);
  }

  @Test
  void cancelRemovesOneMessageInRockstorOnly() {
    Positions at = put(10, 20, 30);
    if (kind == Kind.CHUNKY) {
      assertRefused(ErrorCode.UNSUPPORTED, () -> extent.cancel(at.address(1)));
      return;
    }
    extent.cancel(20);
    restart();

    assertThat(stored()).containsExactly("10", "30");
    assertThat(extent.get(10).next()).isEqualTo(at.get(2));
    assertThat(extent.info().messages()).isEqualTo(2);
    assertRefused(ErrorCode.NOT_FOUND, () -> extent.cancel(20));
  }

  @Test
  void onlyATimerCanBeRescheduled() {
    long address = put(10).address(0);

    assertRefused(
        ErrorCode.PATTERN_MISMATCH, () -> extent.reschedule(address, Due.after(Duration.ZERO)));
    assertThat(stored()).containsExactly("10");
  }

  @Test
  void purgeFreesTheDisk() {
    long filled = fill();
    extent.purge(EOX);

    soon().until(() -> bytesOnDisk() < filled - BULK_BYTES / 2);
  }

  @Test
  void aDeletedExtentsFilesGoWithItsLastHandle() {
    long filled = fill();
    extent.delete();
    assertThat(readAll(extent)).hasSize(100);
    extent.close();

    soon().until(() -> bytesOnDisk() < filled - BULK_BYTES / 2);
  }

  /** Stores incompressible bulk, and returns the folder's size once that has left the journal. */
  private long fill() {
    Random random = new Random(1);
    for (int key = 0; key < 100; key++) {
      byte[] payload = new byte[BULK_BYTES / 100];
      random.nextBytes(payload);
      extent.putAsync(key, payload);
    }
    restart();
    return bytesOnDisk();
  }

  private long bytesOnDisk() {
    return host.stores().stream()
        .flatMap(store -> Checks.filesIn(store.toFile()))
        .mapToLong(File::length)
        .sum();
  }

  @Test
  void retentionByAgeIsKeptAndRemovesOnlyOldMessages() {
    Retention hour = Retention.KEEP_ALL.withMaxAge(Duration.ofHours(1));
    put(1, 2);
    extent.retain(hour);
    host.step(Duration.ofMinutes(50));
    put(3);
    host.step(Duration.ofMinutes(20));
    restart();

    assertThat(extent.info().retention()).isEqualTo(hour);
    soon().untilAsserted(() -> assertThat(stored()).containsExactly("3"));
  }

  @Test
  void retentionBySizeRemovesTheOldestMessages() {
    fill();
    extent.retain(Retention.KEEP_ALL.withMaxBytes(BULK_BYTES / 4));

    soon().until(() -> extent.info().messages() <= 30);
    assertThat(extent.seekLast().key()).isEqualTo(99);
  }
}
