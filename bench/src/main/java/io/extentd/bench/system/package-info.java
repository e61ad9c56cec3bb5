/** Internal. Starts each system, and drives it through its own client. */
@NullMarked
package io.extentd.bench.system;

import org.jspecify.annotations.NullMarked;
