package io.extentd.daemon.metrics;

import com.codahale.metrics.Timer;

/** A timer over a {@link Distribution}, from which the {@link History} takes each second. */
public final class RecentTimer extends Timer {
  private final Distribution nanos;

  public RecentTimer() {
    this(new Distribution());
  }

  private RecentTimer(Distribution nanos) {
    super(nanos);
    this.nanos = nanos;
  }

  Distribution.View take() {
    return nanos.take();
  }
}
