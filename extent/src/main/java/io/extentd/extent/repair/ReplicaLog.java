package io.extentd.extent.repair;

import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;

/** What a tool reads in place of a journal when a store is a replica. Internal: for the daemon. */
public interface ReplicaLog {
  /** That of a backup's part, whose checkpoint has all that there is. */
  ReplicaLog NONE = (checkpoint, visitor) -> {};

  /** Gives the visitor each round that follows a checkpoint, as a record. */
  void walk(LogPlace checkpoint, JournalSalvage.Visitor visitor) throws IOException;
}
