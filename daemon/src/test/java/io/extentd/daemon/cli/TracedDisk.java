package io.extentd.daemon.cli;

import io.extentd.daemon.cli.Trace.Call;
import io.extentd.daemon.cli.Trace.Event;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;

/**
 * What a power cut is sure to leave, at each point of a {@link Trace}. A sync counts once it has
 * returned, and only for the writes and names that were complete when it began.
 */
final class TracedDisk {
  private record Write(int line, int offset, String bytes) {}

  private static final class File {
    final StringBuilder synced = new StringBuilder();
    final Queue<Write> unsynced = new ArrayDeque<>();
    int namedAtLine;
    boolean nameSynced;

    File named(int line) {
      namedAtLine = line;
      nameSynced = false;
      return this;
    }

    void sync(int startLine) {
      while (!unsynced.isEmpty() && unsynced.element().line < startLine) {
        Write write = unsynced.remove();
        int end = write.offset + write.bytes.length();
        synced.setLength(Math.max(synced.length(), end));
        synced.replace(write.offset, end, write.bytes);
      }
    }
  }

  private final Map<String, File> files = new HashMap<>();

  /** Applies a call that has returned. */
  void apply(Event event) {
    Call call = event.call();
    switch (call.name()) {
      case "pwrite64" -> {
        String written = call.strings().get(0).substring(0, event.result());
        File file = files.computeIfAbsent(call.file(), path -> new File().named(call.start()));
        file.unsynced.add(new Write(event.line(), call.offset(), written));
      }
      case "fdatasync", "fsync" -> files.forEach((path, file) -> sync(call, path, file));
      case "rename", "renameat", "renameat2" -> {
        File file = files.remove(call.strings().get(0));
        if (file != null) {
          files.put(call.strings().get(1), file.named(event.line()));
        }
      }
      default -> {}
    }
  }

  private static void sync(Call sync, String path, File file) {
    if (path.equals(sync.file())) {
      file.sync(sync.start());
    } else if (path.substring(0, path.lastIndexOf('/')).equals(sync.file())) {
      file.nameSynced |= file.namedAtLine < sync.start();
    }
  }

  /** Returns whether some bytes are safe in a file whose name has an ending. */
  boolean holds(String ending, String bytes) {
    return files.entrySet().stream()
        .filter(entry -> entry.getKey().endsWith(ending) && entry.getValue().nameSynced)
        .anyMatch(entry -> entry.getValue().synced.indexOf(bytes) >= 0);
  }
}
