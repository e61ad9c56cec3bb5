package io.extentd.daemon.http;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** What answers a path. */
public sealed interface Route {
  /**
   * A health check. Anyone may ask, and it must not block.
   *
   * @param problem what is wrong, if anything, in words that give nothing away
   */
  record Check(Supplier<Optional<String>> problem) implements Route {}

  /** What only a client with the right to read the whole store gets. It may read the disk. */
  record Guarded(Content content) implements Route {}

  /** Makes an answer. */
  interface Content {
    /** Takes the parameters of the query. */
    Reply answer(Map<String, List<String>> query) throws IOException;
  }
}
