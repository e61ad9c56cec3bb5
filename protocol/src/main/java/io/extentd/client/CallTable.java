package io.extentd.client;

import io.extentd.ExtentException;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Calls that have no outcome yet, in the order of sending. For the event loop only. */
final class CallTable {
  private final Map<Long, Call> pending = new LinkedHashMap<>();
  private final ArrayDeque<Call> unsent = new ArrayDeque<>();

  void add(Call call) {
    pending.put(call.id, call);
    unsent.add(call);
  }

  /** Adds a call that matters to this connection alone, and whose answer is of no interest. */
  void addUntracked(Call call) {
    unsent.add(call);
  }

  boolean isEmpty() {
    return pending.isEmpty();
  }

  @Nullable Call remove(long id) {
    return pending.remove(id);
  }

  /** Fails each call for which the function gives a reason. */
  void failEach(Function<Call, @Nullable ExtentException> reasons) {
    if (pending.isEmpty()) {
      return;
    }
    // A failure may add calls, so this walks a copy.
    for (Call call : List.copyOf(pending.values())) {
      ExtentException reason = reasons.apply(call);
      if (reason != null && pending.remove(call.id) != null) {
        call.fail(reason);
      }
    }
    unsent.removeIf(Call::isDone);
  }

  /** Writes as much as the socket takes. The rest stays here, where a timeout can free it. */
  void writeTo(Connection connection) {
    while (!unsent.isEmpty() && connection.isWritable()) {
      Call call = unsent.remove();
      if (call.isDone()) {
        continue;
      }
      ExtentException obstacle = call.obstacle();
      if (obstacle == null) {
        call.sends++;
        connection.write(call.type, call.id, call.fields, call.data);
      } else {
        pending.remove(call.id);
        call.fail(obstacle);
      }
    }
  }

  /** Makes every call due to be sent again, for the next connection. */
  void rewind() {
    unsent.clear();
    unsent.addAll(pending.values());
  }
}
