/**
 * The Java client of a daemon or a cluster. Start at {@link
 * io.extentd.client.ExtentClient#connect}.
 *
 * <p>Inside, calls pass from the caller's thread to one event loop, which owns the connections and
 * everything that has to be sent again after a reconnect.
 */
@NullMarked
package io.extentd.client;

import org.jspecify.annotations.NullMarked;
