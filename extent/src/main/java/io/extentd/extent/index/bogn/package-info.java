/**
 * Bogn: a log-structured merge index, with trees in memory above levels of BUBT files. Start at
 * {@link io.extentd.extent.index.bogn.Bogn}.
 */
@NullMarked
package io.extentd.extent.index.bogn;

import org.jspecify.annotations.NullMarked;
