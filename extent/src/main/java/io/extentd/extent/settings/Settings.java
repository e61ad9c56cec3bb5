package io.extentd.extent.settings;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A flat map of settings with dotted keys, such as {@code bubt.zblocksize}. Immutable.
 *
 * <p>Every typed read also takes the value as a string, which is how a command line gives it. A
 * missing or mistyped key is an {@link ExtentException} with {@link ErrorCode#INVALID_ARGUMENT}
 * that names the key in full, even after {@link #trim}, and its {@link #origin}.
 *
 * <p>A prefix is a run of whole key parts, and may be written with or without its last dot.
 */
public final class Settings {
  public static final Settings EMPTY = new Settings(new TreeMap<>(), "", Map.of());

  private final SortedMap<String, Object> values;

  /** What {@link #trim} took off the keys, so that errors can name them as the user wrote them. */
  private final String trimmed;

  /** By the keys as they were before any trim. */
  private final Map<String, String> origins;

  private Settings(SortedMap<String, Object> values, String trimmed, Map<String, String> origins) {
    this.origins = origins;
    this.values = values;
    this.trimmed = trimmed;
  }

  /**
   * Makes settings of booleans, numbers, strings, durations, paths, enum constants (which become
   * their names in lower case) and collections (which become lists of strings).
   */
  public static Settings of(Map<String, ?> values) {
    SortedMap<String, Object> plain = new TreeMap<>();
    for (Map.Entry<String, ?> setting : values.entrySet()) {
      plain.put(setting.getKey(), plainValue(setting.getKey(), setting.getValue()));
    }
    return new Settings(plain, "", Map.of());
  }

  /** Reads a JSON object, in which comments are allowed. Nested objects become dotted keys. */
  public static Settings fromJson(String json) {
    return of(SettingsJson.read(json, "the settings").values());
  }

  /** As {@link #fromJson(String)}, with a source such as a file's name for each key's origin. */
  public static Settings fromJson(String json, String source) {
    SettingsJson.Parsed parsed = SettingsJson.read(json, source);
    return of(parsed.values()).withOrigins(key -> source + " line " + parsed.lines().get(key));
  }

  /** Returns these settings, all with one origin. */
  public Settings from(String origin) {
    return withOrigins(key -> origin);
  }

  private Settings withOrigins(UnaryOperator<String> originOfKey) {
    Map<String, String> all = new HashMap<>();
    keys().forEach(key -> all.put(trimmed + key, originOfKey.apply(key)));
    return new Settings(values, trimmed, all);
  }

  /** Returns where a key's value was given, if that is known. It does not count in equality. */
  public Optional<String> origin(String key) {
    return Optional.ofNullable(origins.get(trimmed + key));
  }

  /** Returns a flat JSON object with a line for each key, in order. */
  public String toJson() {
    return SettingsJson.write(values);
  }

  /** Returns these settings with one more, or one changed. See {@link #of} for the value. */
  public Settings with(String key, Object value) {
    return mixIn(of(Collections.singletonMap(key, value)));
  }

  /** Returns the keys in order. */
  public Set<String> keys() {
    return Collections.unmodifiableSet(values.keySet());
  }

  public boolean contains(String key) {
    return values.containsKey(key);
  }

  /** Returns the settings under a prefix, with their keys as they are. */
  public Settings section(String prefix) {
    return trim(prefix).addPrefix(prefix);
  }

  /** Returns the settings under a prefix, with the prefix taken off their keys. */
  public Settings trim(String prefix) {
    String dotted = dotted(prefix);
    SortedMap<String, Object> kept = new TreeMap<>();
    for (Map.Entry<String, Object> setting : values.entrySet()) {
      if (setting.getKey().startsWith(dotted)) {
        kept.put(setting.getKey().substring(dotted.length()), setting.getValue());
      }
    }
    return new Settings(kept, trimmed + dotted, origins);
  }

  /** Returns these settings with a prefix put before every key. */
  public Settings addPrefix(String prefix) {
    String dotted = dotted(prefix);
    SortedMap<String, Object> prefixed = new TreeMap<>();
    for (Map.Entry<String, Object> setting : values.entrySet()) {
      prefixed.put(dotted + setting.getKey(), setting.getValue());
    }
    int stillTrimmed = trimmed.endsWith(dotted) ? trimmed.length() - dotted.length() : 0;
    return new Settings(prefixed, trimmed.substring(0, stillTrimmed), origins);
  }

  /** Returns the settings of both. Where both have a key, the other's value wins. */
  public Settings mixIn(Settings other) {
    SortedMap<String, Object> mixed = new TreeMap<>(values);
    mixed.putAll(other.values);
    String prefix = other.trimmed.isEmpty() ? trimmed : other.trimmed;
    Map<String, String> known = new HashMap<>();
    for (String key : mixed.keySet()) {
      (other.contains(key) ? other : this).origin(key).ifPresent(at -> known.put(prefix + key, at));
    }
    return new Settings(mixed, prefix, known);
  }

  /** As {@link #mixIn}, for defaults: a given key that these settings lack is an error. */
  public Settings overriddenBy(Settings given) {
    Settings mixed = mixIn(given);
    for (String key : given.keys()) {
      if (!contains(key)) {
        String hint =
            Spelling.nearest(key, keys())
                .map(nearest -> "did you mean " + mixed.name(nearest) + "?")
                .orElse("remove it");
        throw invalid(mixed.place(key) + "there is no setting " + mixed.name(key) + "; " + hint);
      }
    }
    return mixed;
  }

  /** Reads {@code true} or {@code false}. */
  public boolean getBoolean(String key) {
    return read(key, "true or false", Settings::parseBoolean);
  }

  /** Reads a finite number. */
  public double getDouble(String key) {
    return read(key, "a number", Settings::parseFinite);
  }

  public int getInt(String key) {
    return read(key, "a whole number of 32 bits", text -> new BigDecimal(text).intValueExact());
  }

  public long getLong(String key) {
    return read(key, "a whole number of 64 bits", text -> new BigDecimal(text).longValueExact());
  }

  /** Reads a number from 0 to 2^64-1. Those from 2^63 up come back as negative longs. */
  public long getUnsignedLong(String key) {
    return read(key, "a whole number from 0 to 2^64-1", Long::parseUnsignedLong);
  }

  /** Reads a size; see {@link Units#parseBytes}. */
  public long getBytes(String key) {
    return read(key, "a size such as 4096, 64KiB, 256MiB or 1GB", Units::parseBytes);
  }

  /** Reads a duration; see {@link Units#parseDuration}. */
  public Duration getDuration(String key) {
    return read(key, "a duration such as 250ms, 90s, 5m, 6h, 30d or 1h30m", Units::parseDuration);
  }

  /** Reads any value but a list, as text. */
  public String getString(String key) {
    Object value = value(key);
    if (value instanceof List) {
      throw mistyped(key, "one value, not a list");
    }
    return value.toString();
  }

  /** Reads a list, or a string of items between commas. Blank items in a string are left out. */
  public List<String> getList(String key) {
    if (value(key) instanceof List<?> items) {
      return items.stream().map(String::valueOf).toList();
    }
    return Arrays.stream(getString(key).split(","))
        .map(String::strip)
        .filter(item -> !item.isEmpty())
        .toList();
  }

  /**
   * Returns the error for a value that its reader cannot use, such as one out of range.
   *
   * @param expected what the value must be, such as {@code "a power of two"}
   */
  public ExtentException mistyped(String key, String expected) {
    return invalid(
        "%ssetting %s is \"%s\"; it must be %s"
            .formatted(place(key), name(key), value(key), expected));
  }

  private String place(String key) {
    return origin(key).map(origin -> origin + ": ").orElse("");
  }

  private <T> T read(String key, String expected, Function<String, T> parser) {
    try {
      return parser.apply(value(key).toString().strip());
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw mistyped(key, expected);
    }
  }

  private Object value(String key) {
    Object value = values.get(key);
    if (value == null) {
      throw invalid("setting " + name(key) + " is missing; give it a value");
    }
    return value;
  }

  private String name(String key) {
    return "\"" + trimmed + key + "\"";
  }

  private static boolean parseBoolean(String text) {
    if (!text.equalsIgnoreCase("true") && !text.equalsIgnoreCase("false")) {
      throw new IllegalArgumentException(text);
    }
    return Boolean.parseBoolean(text);
  }

  private static double parseFinite(String text) {
    double number = new BigDecimal(text).doubleValue();
    if (!Double.isFinite(number)) {
      throw new IllegalArgumentException(text);
    }
    return number;
  }

  /** Reduces a value to a type that comes back from JSON unchanged. */
  private static Object plainValue(String key, @Nullable Object value) {
    if (!isKey(key)) {
      throw invalid("\"" + key + "\" is not a setting's key; write it like bubt.mmap");
    }
    if (value instanceof Boolean || value instanceof String) {
      return value;
    } else if (value instanceof Long || value instanceof Integer || value instanceof Short) {
      return ((Number) value).longValue();
    } else if (value instanceof BigInteger big) {
      return big.bitLength() < Long.SIZE ? Long.valueOf(big.longValue()) : big;
    } else if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
      return Double.valueOf(number.toString());
    } else if (value instanceof Duration || value instanceof Path) {
      return value.toString();
    } else if (value instanceof Enum<?> constant) {
      return constant.name().toLowerCase(Locale.ROOT);
    } else if (value instanceof Collection<?> items) {
      return items.stream().map(item -> plainValue(key, item).toString()).toList();
    }
    throw invalid(
        "setting \"" + key + "\" is " + value + "; give a boolean, a number, a string or a list");
  }

  static boolean isKey(String key) {
    return !key.isEmpty() && !key.startsWith(".") && !key.endsWith(".") && !key.contains("..");
  }

  private static String dotted(String prefix) {
    return prefix.isEmpty() || prefix.endsWith(".") ? prefix : prefix + ".";
  }

  private static ExtentException invalid(String detail) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, detail);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Settings settings && values.equals(settings.values);
  }

  @Override
  public int hashCode() {
    return values.hashCode();
  }

  @Override
  public String toString() {
    return values.toString();
  }
}
