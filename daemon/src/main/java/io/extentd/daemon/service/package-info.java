/** The daemon as a service: its start and stop, its health, and its talk with systemd. Internal. */
@NullMarked
package io.extentd.daemon.service;

import org.jspecify.annotations.NullMarked;
