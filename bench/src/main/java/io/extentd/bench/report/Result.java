package io.extentd.bench.report;

import java.util.List;

/**
 * All that is known of one workload after its runs.
 *
 * @param work what was done, with its sizes
 * @param unit the unit of the rows' figures
 * @param failures a line for each system that gave no figure
 */
public record Result(
    String workload,
    String work,
    String unit,
    List<Row> rows,
    List<Target> targets,
    List<String> failures) {}
