package io.extentd;

/** When a put is acknowledged. */
public enum Ack {
  /** Once it is synced to the disk. */
  DURABLE,
  /**
   * Once the operating system has it. It survives a crash of the process but not of the machine,
   * and readers see it only once it is durable, a few milliseconds later or after a sync. A cluster
   * makes such a put durable all the same.
   */
  BUFFERED
}
