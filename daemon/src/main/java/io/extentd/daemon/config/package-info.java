/** Where the daemon's settings come from, and whether they make sense. Internal. */
@NullMarked
package io.extentd.daemon.config;

import org.jspecify.annotations.NullMarked;
