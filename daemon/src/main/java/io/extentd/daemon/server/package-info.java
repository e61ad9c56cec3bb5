/**
 * Serves a store over the wire protocol; start at {@link io.extentd.daemon.server.Server}.
 *
 * <p>Each connection lives on one event loop, which never waits for the disk: changes go to the
 * store's commit thread, reads to a small pool, and their results come back to the loop as tasks.
 */
@NullMarked
package io.extentd.daemon.server;

import org.jspecify.annotations.NullMarked;
