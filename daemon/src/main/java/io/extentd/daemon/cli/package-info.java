/**
 * The {@code extentd} command: a class for each subcommand, the readers of {@code put}'s input and
 * the two forms of output. The client commands load no storage code, so that they start quickly.
 * Internal.
 */
@NullMarked
package io.extentd.daemon.cli;

import org.jspecify.annotations.NullMarked;
