/**
 * A slab allocator outside the Java heap. An {@link io.extentd.extent.memory.Arena} takes regions
 * from Chronicle Bytes, cuts them into pages, and cuts each page into chunks of one slab size.
 */
@NullMarked
package io.extentd.extent.memory;

import org.jspecify.annotations.NullMarked;
