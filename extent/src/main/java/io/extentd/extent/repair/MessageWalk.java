package io.extentd.extent.repair;

import io.extentd.Page;
import io.extentd.extent.chunky.ChunkGaps;
import io.extentd.extent.chunky.Chunky;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.chunky.Gap;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.util.function.Consumer;

/** Reads an extent's messages as any reader would, but steps over damage. Not thread-safe. */
final class MessageWalk {
  private static final int PAGE_BYTES = 1 << 20;

  private final ChunkGaps gaps;
  private final DumpListener listener;
  private final Consumer<Finding> findings;
  private final GrowingBuffer buffer = new GrowingBuffer(Buffers.heap(0));

  MessageWalk(Chunky chunky, DumpListener listener, Consumer<Finding> findings) {
    this.gaps = new ChunkGaps(chunky);
    this.listener = listener;
    this.findings = findings;
  }

  void show(StoredExtent extent, StoreDump.Selection selection) throws IOException {
    Contents contents = extent.contents();
    long address = Unsigned.max(selection.from(), contents.floor());
    long end = Unsigned.min(selection.before(), contents.endAddress());
    for (long left = selection.count(); left != 0 && Unsigned.below(address, end); ) {
      int count = (int) Unsigned.min(left, Integer.MAX_VALUE);
      try {
        Page page = read(contents, new ReadRange(address, end, count, PAGE_BYTES));
        if (page.count() == 0) {
          return;
        }
        listener.messages(extent.id(), extent.pattern(), page);
        left -= page.count();
        address = page.lastAddress() + 1;
      } catch (DamageException e) {
        findings.accept(Finding.Damage.of(e));
        Gap gap =
            contents instanceof ChunkyContents chunks
                ? gaps.from(chunks, address)
                : new Gap(address, endOfDamage(contents, e, address, end));
        address = Unsigned.min(gap.to(), end);
        listener.unreadable(extent.id(), gap.from(), address - 1);
      }
    }
  }

  private Page read(Contents contents, ReadRange range) {
    // Rockstor takes a larger buffer as its page grows, and copies from the last.
    return contents.read(range, contents instanceof ChunkyContents ? buffer::room : Buffers::heap);
  }

  /** A damaged block or table stops the seeks of one range of keys, so halving finds its end. */
  private static long endOfDamage(Contents contents, DamageException damage, long from, long end) {
    long stopped = from;
    long clear = end;
    while (clear - stopped != 1) {
      long middle = stopped + ((clear - stopped) >>> 1);
      if (isStopped(contents, middle, damage)) {
        stopped = middle;
      } else {
        clear = middle;
      }
    }
    return clear;
  }

  private static boolean isStopped(Contents contents, long address, DamageException by) {
    try {
      contents.ceilingAddress(address);
      return false;
    } catch (DamageException e) {
      return Finding.Damage.of(e).equals(Finding.Damage.of(by));
    }
  }
}
