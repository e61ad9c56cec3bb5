/** Flat settings with dotted keys, and the way that sizes and durations are written. */
@NullMarked
package io.extentd.extent.settings;

import org.jspecify.annotations.NullMarked;
