/** Internal. The folders and processes of a run, and what Linux counts of them. */
@NullMarked
package io.extentd.bench.host;

import org.jspecify.annotations.NullMarked;
