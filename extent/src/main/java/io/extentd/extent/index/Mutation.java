package io.extentd.extent.index;

/**
 * One write, for {@link Index#apply}. It does not copy its arrays.
 *
 * @param value empty unless the kind is {@link Kind#SET}
 */
public record Mutation(Kind kind, byte[] key, byte[] value) {
  private static final byte[] NO_VALUE = {};

  /** What a mutation does to its key. */
  public enum Kind {
    /** Gives it a value. */
    SET,
    /** Leaves a tombstone, whether it was present or not. */
    TOMBSTONE,
    /** Removes its entry, or its tombstone. */
    DELETE
  }

  public Mutation {
    Keys.checkLength(key.length);
    value = kind == Kind.SET ? value : NO_VALUE;
  }

  public static Mutation set(byte[] key, byte[] value) {
    return new Mutation(Kind.SET, key, value);
  }

  public static Mutation tombstone(byte[] key) {
    return new Mutation(Kind.TOMBSTONE, key, NO_VALUE);
  }

  public static Mutation delete(byte[] key) {
    return new Mutation(Kind.DELETE, key, NO_VALUE);
  }
}
