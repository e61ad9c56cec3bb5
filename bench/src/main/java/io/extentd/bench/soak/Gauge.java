package io.extentd.bench.soak;

/**
 * Something that the daemon uses, which must stay level. Between two stretches its mean may rise by
 * a tenth, or by its slack if that is more.
 */
enum Gauge {
  MEMORY("anonymous memory, MiB", 8),
  LIVE_HEAP("live heap, MiB", 1),
  DESCRIPTORS("descriptors", 8),
  MAPPINGS("mappings", 16),
  THREADS("threads", 2),
  FILES("files", 12),
  DISK("disk, MiB", 32);

  private static final double SHARE = 0.1;

  final String title;
  private final double slack;

  Gauge(String title, double slack) {
    this.title = title;
    this.slack = slack;
  }

  boolean hasGrown(double earlier, double later) {
    return later - earlier > Math.max(slack, SHARE * earlier);
  }
}
