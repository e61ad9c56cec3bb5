package io.extentd;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How an extent is opened. Immutable. */
public final class OpenOptions {
  private final @Nullable KeyPattern pattern;
  private final @Nullable Engine engine;
  private final @Nullable ExtentListener listener;
  private final boolean failIfNotExist;

  private OpenOptions(
      @Nullable KeyPattern pattern,
      @Nullable Engine engine,
      @Nullable ExtentListener listener,
      boolean failIfNotExist) {
    this.pattern = pattern;
    this.engine = engine;
    this.listener = listener;
    this.failIfNotExist = failIfNotExist;
  }

  /** Opens an extent of this pattern, creating it if need be; another is a mismatch. */
  public static OpenOptions of(KeyPattern pattern) {
    return new OpenOptions(Objects.requireNonNull(pattern, "pattern"), null, null, false);
  }

  /** Opens an extent of any pattern that exists; a missing one is {@code NOT_FOUND}. */
  public static OpenOptions existing() {
    return new OpenOptions(null, null, null, true);
  }

  /** Asks for an engine other than the pattern's default; another stored one is a mismatch. */
  public OpenOptions withEngine(Engine engine) {
    return new OpenOptions(pattern, engine, listener, failIfNotExist);
  }

  /** Has a listener watch the extent for as long as the handle is open. */
  public OpenOptions withListener(ExtentListener listener) {
    return new OpenOptions(pattern, engine, listener, failIfNotExist);
  }

  /** Makes a missing extent {@code NOT_FOUND} instead of creating it. */
  public OpenOptions withFailIfNotExist() {
    return new OpenOptions(pattern, engine, listener, true);
  }

  public Optional<KeyPattern> pattern() {
    return Optional.ofNullable(pattern);
  }

  public Optional<Engine> engine() {
    return Optional.ofNullable(engine);
  }

  public Optional<ExtentListener> listener() {
    return Optional.ofNullable(listener);
  }

  public boolean failIfNotExist() {
    return failIfNotExist;
  }
}
