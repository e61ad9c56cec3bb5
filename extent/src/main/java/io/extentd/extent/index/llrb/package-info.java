/**
 * A left-leaning red-black tree outside the Java heap, with copy-on-write snapshots. Start from
 * {@link io.extentd.extent.index.llrb.Llrb}.
 *
 * <p>Every node and value records the sequence number at which it was born. A snapshot can reach
 * only what was born at or before its own number, so the writer changes younger nodes in place and
 * copies the others. What it replaces is freed once no snapshot can see it.
 */
@NullMarked
package io.extentd.extent.index.llrb;

import org.jspecify.annotations.NullMarked;
