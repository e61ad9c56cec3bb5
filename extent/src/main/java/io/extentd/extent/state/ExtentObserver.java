package io.extentd.extent.state;

import io.extentd.Positions;

/** Hears of an extent's changes once they are visible, on the commit thread. It must not block. */
public interface ExtentObserver {
  /** Takes the positions stored, or on an increasing extent only the last of them. */
  void stored(Positions positions);

  /** Takes the address of a purge or a cancel. */
  void removed(long address);

  /** Says that timers were released, or that the extent was sealed or deleted. */
  void changed();
}
