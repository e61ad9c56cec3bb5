/**
 * The {@code extentd} command: a class for each subcommand, the readers of {@code put}'s input and
 * the two forms of output. Only {@code serve} touches the store, so that the others start quickly.
 * Internal.
 */
@NullMarked
package io.extentd.daemon.cli;

import org.jspecify.annotations.NullMarked;
