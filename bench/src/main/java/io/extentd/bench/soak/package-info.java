/**
 * The soak: a real daemon under a steady mixed load, with kills. It fails if a message goes wrong,
 * or if the daemon's memory, descriptors or disk use grow.
 */
@NullMarked
package io.extentd.bench.soak;

import org.jspecify.annotations.NullMarked;
