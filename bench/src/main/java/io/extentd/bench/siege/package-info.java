/** Connections that misbehave, and a client that does not, for a daemon of the benchmark's own. */
@NullMarked
package io.extentd.bench.siege;

import org.jspecify.annotations.NullMarked;
