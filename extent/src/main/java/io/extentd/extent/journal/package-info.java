/** The write-ahead journal: segments of checksummed records, and their replay. Internal. */
@NullMarked
package io.extentd.extent.journal;

import org.jspecify.annotations.NullMarked;
