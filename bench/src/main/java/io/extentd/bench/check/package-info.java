/** Internal. The messages that every system is given, and the checks of what it gives back. */
@NullMarked
package io.extentd.bench.check;

import org.jspecify.annotations.NullMarked;
