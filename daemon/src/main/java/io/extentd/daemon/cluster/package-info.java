/**
 * A node of a cluster. Apache Ratis elects the leaders and ships the logs; this package gives it
 * stores to drive, and moves replicas to where the roster wants them. A single daemon loads none of
 * it. Internal.
 */
@NullMarked
package io.extentd.daemon.cluster;

import org.jspecify.annotations.NullMarked;
