package io.extentd.daemon.cluster;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.MalformedException;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.thirdparty.com.google.protobuf.InvalidProtocolBufferException;

/**
 * Checks a stopped replica's log, and gives a tool the rounds that its store would apply. It cannot
 * know whether the last of them were committed. It stops at damage. Not thread-safe.
 */
final class LogWalk {
  private final JournalSalvage.Visitor visitor;
  private final RoundParts parts = new RoundParts();
  private long lastRound;
  private long lastEntry;

  LogWalk(LogPlace checkpoint, JournalSalvage.Visitor visitor) {
    this.visitor = visitor;
    lastRound = checkpoint.index();
    lastEntry = checkpoint.index();
  }

  void run(LogFiles log) throws IOException {
    try {
      for (Path segment : log.paths()) {
        for (ByteBuffer entry : log.read(segment).entries()) {
          take(segment, entry);
        }
      }
    } catch (DamageException e) {
      visitor.damage(e, 0);
    }
  }

  private void take(Path segment, ByteBuffer bytes) throws IOException {
    try {
      LogEntryProto logged = LogEntryProto.parseFrom(bytes);
      if (logged.getIndex() > lastEntry + 1) {
        throw Failures.corrupt(segment, "entry " + (lastEntry + 1) + " before it is missing");
      }
      if (logged.getIndex() == lastEntry + 1) {
        lastEntry++;
        if (logged.hasStateMachineLogEntry()) {
          Entry entry =
              Decoding.run(() -> Entry.read(logged.getStateMachineLogEntry().getLogData()));
          take(entry, new LogPlace(logged.getTerm(), lastEntry));
        }
      }
    } catch (InvalidProtocolBufferException e) {
      throw Failures.corrupt(segment, "an entry is malformed");
    } catch (MalformedException e) {
      throw e.in(segment);
    }
  }

  private void take(Entry entry, LogPlace place) throws IOException {
    List<Entry> round = parts.take(entry).orElse(null);
    // As in a running replica, a round that was decided without the one before it is void.
    if (round != null && round.get(0).base() >= lastRound) {
      Decoding.require(round.get(0).base() == lastRound, "a round follows one that is missing");
      visitor.reach(place.position());
      visitor.record(Entry.join(round));
      lastRound = place.index();
    }
  }
}
