package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.RequestTag;
import io.extentd.extent.io.Failures;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The requests that share one sync, as each decision sees them. Nothing is applied before it is
 * durable, so a decision reads the applied state and the round's {@link Draft}s. One that depends
 * on more than a draft knows commits the round first. Only the commit thread uses it.
 */
final class Round {
  private record Sent(long producer, long sequence) {}

  final StateMachine machine;
  final RoundLog log;
  private final Health health;
  private final InstantSource clock;

  // Replaced rather than cleared, so that one large round does not slow every later one.
  private Map<StoredExtent, Draft> drafts = new HashMap<>();
  private Set<ExtentId> created = new HashSet<>();
  private Set<Sent> answered = new HashSet<>();

  private long addedCatalogBytes;
  private Instant now = Instant.EPOCH;
  private boolean joined;
  private @Nullable Runnable precondition;

  Round(StateMachine machine, RoundLog log, Health health, InstantSource clock) {
    this.machine = machine;
    this.log = log;
    this.health = health;
    this.clock = clock;
  }

  /** Decides a request. */
  <T extends @Nullable Object> void take(Request<T> request) {
    if (!request.local() && !log.isLeading()) {
      request
          .result()
          .completeExceptionally(
              new ExtentException(ErrorCode.NOT_LEADER, "this node does not lead the group"));
      return;
    }
    now = clock.instant();
    joined = false;
    try {
      Supplier<T> outcome = request.decision().decide(this);
      if (joined) {
        log.await(request, outcome);
      } else {
        log.answerUnchanged(request, outcome.get());
      }
    } catch (IOException e) {
      request.result().completeExceptionally(Failures.of(e));
    } catch (ExtentException e) {
      log.refuseUnchanged(request, e);
    } catch (RuntimeException | Error e) {
      request.result().completeExceptionally(health.fail(e));
    } finally {
      precondition = null;
    }
  }

  /**
   * Has a check run again if the current decision commits the round. On a full disk that refuses
   * earlier requests, which the check may have counted on.
   */
  void requireAfterCommit(Runnable check) {
    precondition = check;
  }

  /** Returns the time of the request that is being decided. */
  Instant now() {
    return now;
  }

  long nowMillis() {
    return now.toEpochMilli();
  }

  long nowNanos() {
    return now.getEpochSecond() * 1_000_000_000L + now.getNano();
  }

  /** Returns the draft of an extent that may be changed. It is valid until the next commit. */
  Draft draft(StoredExtent extent) {
    settle(extent);
    health.check();
    if (extent.isDeleted()) {
      throw new ExtentException(
          ErrorCode.NOT_FOUND, extent.id() + " has been deleted; open it again to create it anew");
    }
    return drafts.computeIfAbsent(extent, Draft::new);
  }

  /** Returns the draft for a request that must see every earlier change to the extent applied. */
  Draft exclusiveDraft(StoredExtent extent) {
    if (draft(extent).changed) {
      commit();
    }
    return draft(extent);
  }

  /** Returns the extent with an id, after any creation or deletion that the round holds. */
  @Nullable StoredExtent find(ExtentId id) {
    StoredExtent extent = machine.catalog().find(id);
    if (created.contains(id)) {
      commit();
    } else if (extent != null) {
      settle(extent);
    }
    return machine.catalog().find(id);
  }

  private void settle(StoredExtent extent) {
    Draft draft = drafts.get(extent);
    if (draft != null && draft.exclusive) {
      commit();
    }
  }

  int extentCount() {
    return machine.catalog().size() + created.size();
  }

  /** Takes room for a new extent or consumer, and returns false if that would pass a limit. */
  boolean growCatalog(int bytes, long limitBytes) {
    boolean fits = machine.catalog().bytes() + addedCatalogBytes + bytes <= limitBytes;
    addedCatalogBytes += fits ? bytes : 0;
    return fits;
  }

  long nextSerial() {
    return machine.catalog().nextSerial() + created.size();
  }

  /** Returns whether the round carries out a producer's request. */
  boolean answers(long producer, long sequence) {
    return answered.contains(new Sent(producer, sequence));
  }

  void log(Command command) {
    join();
    log.add(command);
    if (command instanceof Command.Create create) {
      created.add(create.id());
    } else if (command instanceof Command.Answer answer) {
      RequestTag tag = answer.tag();
      answered.add(new Sent(tag.producer(), tag.sequence()));
    }
  }

  void log(Draft draft, Command.OnExtent command) {
    log(command);
    draft.changed = true;
  }

  /** Logs a command whose effect a draft cannot express. */
  void logExclusive(Draft draft, Command.OnExtent command) {
    log(draft, command);
    draft.exclusive = true;
  }

  /** Makes the request that is being decided wait for the round. */
  void join() {
    if (!joined) {
      health.check();
      joined = true;
    }
  }

  /** Hands what is decided to the operating system, and acknowledges buffered puts. */
  void write() {
    if (!log.write()) {
      commit();
    }
  }

  /** Makes the round durable, applies and acknowledges it, and starts the next. */
  void commit() {
    log.commit();
    drafts = new HashMap<>();
    created = new HashSet<>();
    answered = new HashSet<>();
    addedCatalogBytes = 0;
    if (precondition != null) {
      precondition.run();
    }
  }
}
