package io.extentd.bench.report;

/** A system as a row of the results. */
public enum Entrant {
  EXTENTD("extentd", "extentd", Role.OURS),
  BASELINE("extentd-baseline", "extentd, baseline", Role.OURS),
  KAFKA("kafka", "kafka", Role.PEER),
  BOOKKEEPER("bookkeeper", "bookkeeper", Role.PEER),
  REDIS("redis", "redis", Role.PEER),
  ROCKSDB("rocksdb", "rocksdb", Role.PEER),
  KAFKA_NO_SYNC("kafka-nosync", "kafka, default (does not sync)", Role.REFERENCE),
  DISK("disk", "disk (bare loop)", Role.REFERENCE),
  DISK_DIRECT("disk-direct", "disk (bare loop, O_DIRECT)", Role.REFERENCE);

  /** What a row is there for. */
  public enum Role {
    /** extentd itself, which has a memory limit to keep. */
    OURS,
    /** A rival at equal durability. */
    PEER,
    /** Shown for scale, and never the best peer. */
    REFERENCE
  }

  private final String id;
  private final String label;
  private final Role role;

  Entrant(String id, String label, Role role) {
    this.id = id;
    this.label = label;
    this.role = role;
  }

  public String label() {
    return label;
  }

  public Role role() {
    return role;
  }

  /** Returns its name on the command line and in JSON. */
  @Override
  public String toString() {
    return id;
  }
}
