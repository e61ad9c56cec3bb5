package io.extentd.daemon.metrics;

import com.codahale.metrics.Metric;
import java.util.List;
import java.util.Map;

/** A gauge whose series come and go, so that it cannot have a name for each in the registry. */
interface Labelled extends Metric {
  /** Returns each series by the values of its {@link Family#labels}. */
  Map<List<String>, Long> series();
}
