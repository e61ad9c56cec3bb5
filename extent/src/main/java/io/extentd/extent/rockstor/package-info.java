/** The key-indexed engine: the messages of all its extents in one bogn index. Internal. */
@NullMarked
package io.extentd.extent.rockstor;

import org.jspecify.annotations.NullMarked;
