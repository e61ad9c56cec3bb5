/**
 * The wire format that client and daemon share: frames, and the fields of each request and answer.
 * Internal.
 */
@NullMarked
package io.extentd.protocol;

import org.jspecify.annotations.NullMarked;
