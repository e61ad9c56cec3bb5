/**
 * BUBT: an immutable B-tree in a file, built bottom-up from sorted entries. {@link
 * io.extentd.extent.index.bubt.BubtFiles} builds, opens and removes trees.
 */
@NullMarked
package io.extentd.extent.index.bubt;

import org.jspecify.annotations.NullMarked;
