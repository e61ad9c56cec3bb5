package io.extentd.extent.chunky;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds where a reader can go on after damage to a chunk. Not thread-safe. */
public final class ChunkGaps {
  private final ChunkFiles files;
  private final BatchReader reader = new BatchReader();

  // A survey reads a whole chunk, so the last one is kept for that chunk's other gaps.
  private @Nullable Chunk surveyed;
  private List<Gap> gaps = List.of();

  public ChunkGaps(Chunky chunky) {
    files = chunky.files;
  }

  /** Returns the addresses that are unreadable, given one from which a read has met damage. */
  public Gap from(ChunkyContents contents, long address) throws IOException {
    Chunk chunk = Objects.requireNonNull(contents.chunkFrom(address));
    if (!chunk.equals(surveyed)) {
      gaps = new ChunkSurvey(files, chunk, reader).gaps(contents.floor());
      surveyed = chunk;
    }
    long first = Math.max(address, chunk.firstAddress());
    for (Gap gap : gaps) {
      if (gap.from() <= first && first < gap.to()) {
        return new Gap(first, gap.to());
      }
    }
    return new Gap(first, chunk.endAddress());
  }
}
