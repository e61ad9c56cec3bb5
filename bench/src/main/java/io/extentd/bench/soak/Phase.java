package io.extentd.bench.soak;

/**
 * The parts of a soak, in order. A kill gives back what has leaked in memory, so there is none from
 * {@code WARMING} to {@code LATER}. What kills leave behind shows in {@code LAST}.
 */
enum Phase {
  KILLS(15),
  WARMING(15),
  EARLIER(15),
  LATER(15),
  MORE_KILLS(20),
  SETTLING(5),
  LAST(15);

  /** Its share of the time. */
  final int percent;

  Phase(int percent) {
    this.percent = percent;
  }

  boolean hasKills() {
    return this == KILLS || this == MORE_KILLS;
  }
}
