package io.extentd.daemon.cli;

import io.extentd.AssignedKeys;
import io.extentd.Extent;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Shows what {@code put} has stored, as the acknowledgements come. Thread-safe. */
final class Receipts {
  private final Output output;
  private final Progress progress;

  private long count;
  private Position first = Position.NONE;
  private Position last = Position.NONE;
  private @Nullable IOException failure;

  Receipts(Output output, Progress progress) {
    this.output = output;
    this.progress = progress;
  }

  synchronized void add(Positions positions) {
    if (count == 0) {
      first = positions.get(0);
    }
    last = positions.get(positions.size() - 1);
    count += positions.size();
    progress.add(positions.size());
    // The put goes on without its output. After "| head" it would end quietly, half done.
    if (failure == null) {
      try {
        output.acknowledged(positions);
        output.flush();
      } catch (IOException e) {
        failure = e;
      }
    }
  }

  /** Prints the sum, or throws what stopped the output earlier. */
  synchronized void conclude(Extent extent) throws IOException {
    if (failure != null) {
      throw failure;
    }
    StringBuilder sum = new StringBuilder("stored " + Wording.messages(count) + " in ");
    sum.append(extent.id());
    if (count == 1) {
      sum.append(" at address ").append(Long.toUnsignedString(first.address()));
      if (extent.pattern() == KeyPattern.TIMER) {
        sum.append(", due ").append(AssignedKeys.time(first.key()));
      }
    } else if (count > 1) {
      sum.append(", the first at address ").append(Long.toUnsignedString(first.address()));
      sum.append(" and the last at ").append(Long.toUnsignedString(last.address()));
    }
    output.confirm(sum.toString());
  }
}
