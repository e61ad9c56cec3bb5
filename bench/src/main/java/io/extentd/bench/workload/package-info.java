/** Internal. What is measured, on which systems, and against which targets. */
@NullMarked
package io.extentd.bench.workload;

import org.jspecify.annotations.NullMarked;
