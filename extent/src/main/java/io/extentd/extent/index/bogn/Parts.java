package io.extentd.extent.index.bogn;

import java.nio.file.Path;
import java.time.InstantSource;

/** What the writing, flushing and merging of a durable index share. */
record Parts(
    Path directory,
    BognOptions options,
    InstantSource clock,
    Storage storage,
    Catalog catalog,
    Health health,
    DiscardedRanges discarded) {}
