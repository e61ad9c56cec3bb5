/**
 * The one interface through which the store touches files, so that tests can cut power and fail
 * calls. Internal.
 */
@NullMarked
package io.extentd.extent.io;

import org.jspecify.annotations.NullMarked;
