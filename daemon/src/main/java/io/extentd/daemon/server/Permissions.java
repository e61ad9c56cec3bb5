package io.extentd.daemon.server;

import io.extentd.daemon.security.Right;
import io.extentd.protocol.FrameType;

/** The right that each request needs. Which extents it may touch is checked as they are named. */
final class Permissions {
  private Permissions() {}

  /** There is no default, so that a new type of frame does not compile until it has a right. */
  static Right neededFor(FrameType type) {
    return switch (type) {
      case HELLO, HEARTBEAT, OPEN, CLOSE, LIST, INFO, DESCRIBE, CLUSTER -> Right.READ;
      case GET, GET_KEY, GET_MANY, NEXT, SEEK_CEILING, SEEK_FLOOR -> Right.READ;
      case WATCH, STREAM, CREDIT, UNSUBSCRIBE, COMMIT, CONSUMERS -> Right.READ;
      case REGISTER, RELEASE, PUT, SYNC, CANCEL, RESCHEDULE -> Right.WRITE;
      case PURGE, RETAIN, SEAL, DELETE, REMOVE_CONSUMER -> Right.ADMIN;
      case SNAPSHOT, SNAPSHOT_READ, SNAPSHOT_CLOSE, CLUSTER_CHANGE -> Right.ADMIN;
      // These are no requests, and are refused as such.
      case OK, ERROR, GOODBYE, MESSAGES, POSITIONS, OVERTAKEN, END -> Right.READ;
    };
  }
}
