/**
 * What the embedded store and the client have in common: the {@link io.extentd.Extent} operations,
 * their arguments and results, and the errors. Keys and addresses are unsigned throughout.
 */
@NullMarked
package io.extentd;

import org.jspecify.annotations.NullMarked;
