/** Internal. The command behind {@code bench/run}, and the loop that interleaves the repeats. */
@NullMarked
package io.extentd.bench;

import org.jspecify.annotations.NullMarked;
