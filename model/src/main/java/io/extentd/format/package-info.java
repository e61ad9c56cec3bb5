/** The batch layout, which is the same on the wire and on disk. Internal. */
@NullMarked
package io.extentd.format;

import org.jspecify.annotations.NullMarked;
