package io.extentd.protocol;

import org.jspecify.annotations.Nullable;

/** What a frame is for. Types from 0x80 up go from the daemon to the client. */
public enum FrameType {
  HELLO(0x01),
  HEARTBEAT(0x02),
  REGISTER(0x03),
  RELEASE(0x04),

  OPEN(0x10),
  CLOSE(0x11),
  LIST(0x12),
  INFO(0x13),
  DESCRIBE(0x14),

  PUT(0x20),
  SYNC(0x21),
  PURGE(0x22),
  CANCEL(0x23),
  RESCHEDULE(0x24),
  RETAIN(0x25),
  SEAL(0x26),
  DELETE(0x27),

  GET(0x30),
  GET_KEY(0x31),
  GET_MANY(0x32),
  NEXT(0x33),
  SEEK_CEILING(0x34),
  SEEK_FLOOR(0x35),

  WATCH(0x40),
  STREAM(0x41),
  CREDIT(0x42),
  UNSUBSCRIBE(0x43),
  COMMIT(0x44),
  CONSUMERS(0x45),
  REMOVE_CONSUMER(0x46),

  SNAPSHOT(0x50),
  SNAPSHOT_READ(0x51),
  SNAPSHOT_CLOSE(0x52),

  CLUSTER(0x60),
  CLUSTER_CHANGE(0x61),

  OK(0x80),
  ERROR(0x81),
  GOODBYE(0x82),

  MESSAGES(0x90),
  POSITIONS(0x91),
  OVERTAKEN(0x92),
  END(0x93);

  private static final FrameType[] BY_CODE = new FrameType[256];

  static {
    for (FrameType type : values()) {
      BY_CODE[type.code] = type;
    }
  }

  private final int code;

  FrameType(int code) {
    this.code = code;
  }

  public int code() {
    return code;
  }

  /** Returns whether a client sends this type and gets an answer. */
  public boolean isAnswered() {
    return code < OK.code && this != HEARTBEAT && this != CREDIT;
  }

  static @Nullable FrameType ofCode(byte code) {
    return BY_CODE[Byte.toUnsignedInt(code)];
  }
}
