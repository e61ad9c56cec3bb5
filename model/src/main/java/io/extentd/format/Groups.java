package io.extentd.format;

import io.extentd.ExtentId;

/** Which of a cluster's groups holds an extent. Clients and nodes must agree, for good. */
public final class Groups {
  private Groups() {}

  /** Returns a number from 1 to {@code groups}. */
  public static int of(ExtentId id, int groups) {
    return 1 + (int) Long.remainderUnsigned(id.uuid().getLeastSignificantBits(), groups);
  }
}
