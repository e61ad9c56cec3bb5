/** What the two engines have in common. Internal. */
@NullMarked
package io.extentd.extent.engine;

import org.jspecify.annotations.NullMarked;
