package io.extentd.extent.repair;

import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Page;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.state.Command;
import java.util.Optional;
import java.util.SortedMap;

/** Takes what a {@link StoreDump} reads, on the thread that runs it. */
public interface DumpListener {
  /** Takes the part that follows. */
  void begin(StoreDump.Part part);

  /** Takes an extent, with each named consumer's next address. */
  void extent(ExtentInfo info, SortedMap<String, Long> consumers);

  /** Takes a file, with the extent that it belongs to if it is a chunk or its index, and in use. */
  void file(FolderFile file, Optional<ExtentId> extent);

  /** Takes a command, valid only during the call, with its record's place and its extent. */
  void command(JournalPosition record, Command command, Optional<ExtentId> extent);

  /** Takes an extent's next messages, which are valid only during the call. */
  void messages(ExtentId extent, KeyPattern pattern, Page page);

  /** Takes an inclusive range of addresses that damage keeps from being read. */
  void unreadable(ExtentId extent, long firstAddress, long lastAddress);

  /** Takes damage, or what it has cost, once and as soon as it is met. */
  void found(Finding finding);
}
