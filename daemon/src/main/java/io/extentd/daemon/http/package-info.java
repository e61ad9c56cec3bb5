/** The HTTP port, for supervisors and load balancers. Internal. */
@NullMarked
package io.extentd.daemon.http;

import org.jspecify.annotations.NullMarked;
