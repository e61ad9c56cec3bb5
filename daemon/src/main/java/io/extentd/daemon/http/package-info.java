/** The HTTP port: health checks, metrics and the status page. It changes nothing. Internal. */
@NullMarked
package io.extentd.daemon.http;

import org.jspecify.annotations.NullMarked;
