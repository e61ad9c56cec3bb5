/** The append-only engine: batches in chunk files, found through a sparse index. Internal. */
@NullMarked
package io.extentd.extent.chunky;

import org.jspecify.annotations.NullMarked;
