package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.Store;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.state.StoredExtent;
import java.util.ArrayList;
import java.util.List;

/** Reads all of a store in every way that there is, and goes on past what is damaged. */
final class StoreReading {
  private static final int MAX_PAGES = 100;

  /** What each read gave, or null where it met damage. */
  final List<Object> results = new ArrayList<>();

  private interface Read {
    Object result();
  }

  StoreReading(Store store) {
    store.catalog().after(null).forEach(this::read);
  }

  static StoreReading offline(Disk disk) {
    try (Store store = Store.openOffline(new DataFolder(disk, Image.ROOT))) {
      return new StoreReading(store);
    }
  }

  boolean isSound() {
    return !results.contains(null);
  }

  private void read(StoredExtent extent) {
    Contents contents = extent.contents();
    note(() -> extent.info().messages());
    note(() -> pages(contents, Integer.MAX_VALUE, 1 << 20));
    note(() -> pages(contents, 2, 70));
    for (long number : new long[] {0, 2, 4, 12, 21, 44, Position.MAX_KEY}) {
      note(() -> contents.ceilingAddress(number));
      note(() -> contents.ceilingKey(number));
      note(() -> contents.floorKey(number));
      note(() -> contents.read(ReadRange.only(number), Buffers::heap).messages());
    }
    note(() -> contents.endOfOlderThan(SampleStore.NOW.toEpochMilli() - 1));
    note(() -> contents.endOfOlderThan(SampleStore.NOW.toEpochMilli()));
    note(() -> contents.endOfExcessOver(contents.bytes() / 2));
  }

  private void note(Read read) {
    if (!Image.isRead(() -> results.add(read.result()))) {
      results.add(null);
    }
  }

  private static List<Message> pages(Contents contents, int count, int budgetBytes) {
    List<Message> all = new ArrayList<>();
    long from = 0;
    for (int pages = 0; pages < MAX_PAGES && from != Position.EOX; pages++) {
      Page page =
          contents.read(new ReadRange(from, Position.EOX, count, budgetBytes), Buffers::heap);
      List<Message> messages = page.messages();
      assertThat(messages).hasSize(page.count());
      all.addAll(messages);
      from = page.next().address();
    }
    return all;
  }
}
