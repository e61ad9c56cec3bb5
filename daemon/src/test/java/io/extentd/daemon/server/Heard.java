package io.extentd.daemon.server;

import io.extentd.ExtentException;
import io.extentd.ExtentListener;
import io.extentd.Position;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** A listener that keeps what it is told. */
final class Heard implements ExtentListener {
  final List<Position> positions = new CopyOnWriteArrayList<>();
  final CompletableFuture<Void> end = new CompletableFuture<>();

  @Override
  public void onPosition(Position position) {
    positions.add(position);
  }

  @Override
  public void onEnd(ExtentException reason) {
    end.completeExceptionally(reason);
  }

  void await(Position position) {
    Checks.soon().until(() -> positions.contains(position));
  }
}
