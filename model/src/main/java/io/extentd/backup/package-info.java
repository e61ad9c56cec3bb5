/** How a snapshot becomes a folder, which is the same in the store and the client. Internal. */
@NullMarked
package io.extentd.backup;

import org.jspecify.annotations.NullMarked;
