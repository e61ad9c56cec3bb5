package io.extentd.extent.repair;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.CommandFormat;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Applies what can be read of the journal. Up to the first hole that is the usual replay; after it,
 * a {@link HoleBridge} makes each command fit first. Not thread-safe.
 */
final class Replay implements JournalSalvage.Visitor {
  private final StateMachine machine;
  private final boolean journalNeeded;
  private final Consumer<Finding> findings;

  /** The files with a hole that no command with a time has followed yet. */
  private final Set<Path> openHoles = new LinkedHashSet<>();

  private @Nullable HoleBridge bridge;
  private long lastNanos;

  /** Takes whether the journal may have had commands, as it has not after a clean stop. */
  Replay(StateMachine machine, boolean journalNeeded, Consumer<Finding> findings) {
    this.machine = machine;
    this.journalNeeded = journalNeeded;
    this.findings = findings;
    lastNanos =
        machine.catalog().after(null).stream()
            .mapToLong(StoredExtent::modifiedNanos)
            .max()
            .orElse(0);
  }

  @Override
  public void damage(DamageException damage, long lostBytes) throws IOException {
    findings.accept(Finding.Damage.of(damage));
    if (lostBytes > 0 && journalNeeded) {
      bridge = bridge != null ? bridge : new HoleBridge(machine, damage.file(), findings);
      bridge.hole(lostBytes);
      openHoles.add(damage.file());
    }
  }

  @Override
  public void record(ByteBuffer body) throws IOException {
    machine.rockstor().index().awaitRoom();
    while (body.hasRemaining()) {
      Command command = CommandFormat.readChecked(body);
      if (command instanceof Command.Timed timed) {
        closeHoles(timed.nanos());
        lastNanos = timed.nanos();
      }
      if (bridge == null || bridge.prepare(command)) {
        machine.check(command, bridge != null);
        apply(command);
      }
    }
  }

  private void apply(Command command) throws IOException {
    if (command instanceof Command.Append c && c.body().hasRemaining()) {
      machine.chunky().writer().rewrite(machine.chunkOf(c), c.header(), c.body());
    }
    machine.apply(command);
  }

  void finish() throws IOException {
    closeHoles(0);
    if (bridge != null) {
      bridge.finish();
    }
  }

  /** Returns what bridged the holes, if there were any. */
  Optional<HoleBridge> bridge() {
    return Optional.ofNullable(bridge);
  }

  private void closeHoles(long nanos) {
    openHoles.forEach(
        file -> findings.accept(new Finding.LostChanges(file, time(lastNanos), time(nanos))));
    openHoles.clear();
  }

  private static Optional<Instant> time(long nanos) {
    return nanos == 0 ? Optional.empty() : Optional.of(Instant.ofEpochSecond(0, nanos));
  }
}
