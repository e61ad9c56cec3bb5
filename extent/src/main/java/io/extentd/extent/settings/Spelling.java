package io.extentd.extent.settings;

import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;

/** Finds the key that a misspelt one was probably meant to be. Thread-safe. Internal. */
public final class Spelling {
  private Spelling() {}

  public static Optional<String> nearest(String word, Collection<String> candidates) {
    // A key that only lacks its section is nearer than any that needs letters changed.
    return candidates.stream()
        .min(Comparator.comparingInt(key -> key.endsWith("." + word) ? 0 : edits(word, key)));
  }

  /** Returns the Levenshtein distance. */
  public static int edits(String from, String to) {
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int replace = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
