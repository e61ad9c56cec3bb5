package io.extentd.extent.commit;

import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.state.ExtentObserver;

/** The lowest address stored while this observes an extent. Only the commit thread uses it. */
final class Arrivals implements ExtentObserver {
  private long lowest = Position.EOX;

  long lowest() {
    return lowest;
  }

  @Override
  public void stored(Positions positions) {
    for (int i = 0; i < positions.size(); i++) {
      lowest = Unsigned.min(lowest, positions.address(i));
    }
  }

  @Override
  public void removed(long address) {}

  @Override
  public void changed() {}
}
