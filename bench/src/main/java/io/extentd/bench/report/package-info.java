/** Internal. Figures, their medians and spreads, and the two forms of output. */
@NullMarked
package io.extentd.bench.report;

import org.jspecify.annotations.NullMarked;
