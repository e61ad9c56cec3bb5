package io.extentd.protocol;

/** The fields of one frame, ready to be written. */
@FunctionalInterface
public interface Fields {
  Fields NONE = out -> {};

  void write(FieldWriter out);
}
