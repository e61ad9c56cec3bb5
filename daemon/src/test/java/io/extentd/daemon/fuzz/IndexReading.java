package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.index.Entry;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.Range;
import io.extentd.extent.index.ReadableIndex;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Reads all of an index, both ways and by key. */
final class IndexReading {
  static final int KEYS = 40;

  private IndexReading() {}

  static byte[] key(int number) {
    return "key-%03d".formatted(number * 7).getBytes(StandardCharsets.UTF_8);
  }

  /**
   * Returns whether the index passes its own validation. If it does, its reads must agree with each
   * other. If not, they may be wrong, since the checksums were forged, but must do no harm.
   */
  static boolean isSound(ReadableIndex index, Runnable validation) {
    List<Entry> up = new ArrayList<>();
    List<Entry> down = new ArrayList<>();
    boolean read = Image.isRead(() -> index.scan().forEach(up::add));
    read &= Image.isRead(() -> index.scanReverse(Range.ALL).forEach(down::add));
    for (int number = -1; number <= KEYS; number += 3) {
      byte[] key = key(number);
      Image.isRead(() -> index.get(key));
    }
    if (!Image.isRead(validation)) {
      return false;
    }
    assertThat(read).as("a valid index can be read").isTrue();
    Collections.reverse(down);
    assertThat(down).isEqualTo(up);
    for (int i = 0; i < up.size(); i++) {
      Entry entry = up.get(i);
      assertThat(i == 0 || Keys.compare(up.get(i - 1).key(), entry.key()) < 0).isTrue();
      assertThat(index.get(entry.key())).contains(entry);
    }
    return true;
  }
}
