/** Who may connect, and what each may do: TLS, tokens and rights. Internal. */
@NullMarked
package io.extentd.daemon.security;

import org.jspecify.annotations.NullMarked;
