/** What the daemon measures of itself and its store, and its form for Prometheus. Internal. */
@NullMarked
package io.extentd.daemon.metrics;

import org.jspecify.annotations.NullMarked;
