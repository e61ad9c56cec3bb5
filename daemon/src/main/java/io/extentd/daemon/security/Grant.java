package io.extentd.daemon.security;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;

/**
 * What a client may do.
 *
 * @param holder the token's name
 * @param prefix how the names of its extents start; empty for all extents, nameless ones too
 */
public record Grant(String holder, Right right, String prefix) {
  /** For the clients of a daemon that has no tokens. */
  public static final Grant EVERYTHING = new Grant("anyone", Right.ADMIN, "");

  public boolean has(Right needed) {
    return right.compareTo(needed) >= 0;
  }

  /** Goes by the name alone, so that a refusal does not tell whether the extent exists. */
  public boolean covers(ExtentId extent) {
    return prefix.isEmpty() || extent.name().filter(name -> name.startsWith(prefix)).isPresent();
  }

  /** Throws {@code PERMISSION_DENIED} unless it has the right that an action needs. */
  public void require(Right needed, Object action) {
    if (!has(needed)) {
      throw lacking(needed, action);
    }
  }

  public ExtentException lacking(Right needed, Object action) {
    return denied(
        "has the right to %s, and %s needs %s; use a token that has it"
            .formatted(right, action, needed));
  }

  /** Throws {@code PERMISSION_DENIED} unless it {@link #covers} an extent. */
  public void requireCovered(ExtentId extent) {
    if (!covers(extent)) {
      throw denied(
          "is only for names that start with \"%s\", not for %s; give such a name, or another token"
              .formatted(prefix, extent));
    }
  }

  /** Throws {@code PERMISSION_DENIED} if it is limited to a prefix. */
  public void requireWholeStore(String action) {
    if (!prefix.isEmpty()) {
      throw denied("is limited to a prefix, and %s needs one that is not".formatted(action));
    }
  }

  private ExtentException denied(String problem) {
    return new ExtentException(ErrorCode.PERMISSION_DENIED, "token \"" + holder + "\" " + problem);
  }
}
