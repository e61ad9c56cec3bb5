package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Requests.Numbered;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The snapshots that one connection is being sent, by their ids. For its event loop only. */
final class Transfers {
  private final Connection connection;
  private final Map<Long, Transfer> byId = new HashMap<>();

  Transfers(Connection connection) {
    this.connection = connection;
  }

  void start(Request request) {
    byId.values().removeIf(Transfer::isOver);
    if (byId.containsKey(request.id)) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "id " + Long.toUnsignedString(request.id) + " names a snapshot already; use a new one");
    }
    byId.put(request.id, new Transfer(connection, request));
  }

  void read(Request request, Numbered read) {
    Transfer transfer = byId.get(read.subject());
    if (transfer == null || transfer.isOver()) {
      throw Transfer.unknown();
    }
    transfer.read(request, read.number());
  }

  /** Ends a transfer, if there is one. */
  void close(Request request, long id) {
    Transfer transfer = byId.remove(id);
    if (transfer != null) {
      transfer.end();
    }
    request.answer(Fields.NONE);
  }

  void endStalled(long nowNanos) {
    if (!byId.isEmpty()) {
      // Ending one answers requests, which lets later ones in, so this walks a copy.
      List.copyOf(byId.values()).stream()
          .filter(transfer -> transfer.isStalled(nowNanos))
          .forEach(Transfer::end);
    }
  }

  void closeAll() {
    List.copyOf(byId.values()).forEach(Transfer::end);
    byId.clear();
  }
}
