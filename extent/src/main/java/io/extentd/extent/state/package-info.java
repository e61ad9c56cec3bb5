/** The store's state, the commands that change it, and its checkpoint. Internal. */
@NullMarked
package io.extentd.extent.state;

import org.jspecify.annotations.NullMarked;
