/** The store as an embedded library. Start at {@link io.extentd.extent.StoreManager}. */
@NullMarked
package io.extentd.extent;

import org.jspecify.annotations.NullMarked;
