/** One API for the ordered key-value indexes. Keys are byte strings, compared unsigned. */
@NullMarked
package io.extentd.extent.index;

import org.jspecify.annotations.NullMarked;
