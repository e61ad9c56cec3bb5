/** Verifies and repairs the folder of a stopped store, for the tools of those names. Internal. */
@NullMarked
package io.extentd.extent.repair;

import org.jspecify.annotations.NullMarked;
