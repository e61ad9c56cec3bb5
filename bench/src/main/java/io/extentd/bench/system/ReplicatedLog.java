package io.extentd.bench.system;

import java.util.function.IntSupplier;
import java.util.function.LongSupplier;

/**
 * A log of a cluster. Any thread may ask the two questions while another puts.
 *
 * @param acknowledged how many of its messages have been acknowledged
 * @param leader the number of the node that leads it, which waits out an election
 */
public record ReplicatedLog(Log log, LongSupplier acknowledged, IntSupplier leader) {}
