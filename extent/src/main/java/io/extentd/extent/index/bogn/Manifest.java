package io.extentd.extent.index.bogn;

import io.extentd.extent.index.bubt.BubtSummary;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.FileKind;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * The latest commit, and the levels that hold it. Numbers are little-endian. A field in quotes
 * follows its length, of four bytes. The file is framed by {@link FileKind#wrap}.
 *
 * <pre>
 * body   0    16         24
 *        | id | sequence | "application data" | "log path" | level count | levels, newest first |
 *
 * level  0          8                16
 *        | sequence | written, in ms | "application data" | table count | tables, in key order |
 *
 * table  0        8         16           24         32      40
 *        | number | entries | tombstones | sequence | bytes | "first key" | "last key" |
 * </pre>
 *
 * @param id names the index's folder within each disk path
 * @param logPath as {@link BognOptions#logPath} was when the manifest was written
 */
record Manifest(UUID id, Commit commit, String logPath, List<Level> levels) {
  private static final int FIXED_BYTES = 28;
  private static final int LEVEL_BYTES = 20;
  private static final int TABLE_BYTES = 40;

  /** Finds the file of a table that the manifest names. */
  interface Tables {
    Table find(long number, BubtSummary summary);
  }

  ByteBuffer encode() {
    byte[] log = logPath.getBytes(StandardCharsets.UTF_8);
    int size = FIXED_BYTES + sizeOf(commit.applicationData()) + sizeOf(log);
    for (Level level : levels) {
      size += LEVEL_BYTES + sizeOf(level.applicationData());
      for (Table table : level.tables()) {
        size += TABLE_BYTES + sizeOf(table.firstKey()) + sizeOf(table.lastKey());
      }
    }
    ByteBuffer out = Buffers.heap(size);
    out.putLong(id.getMostSignificantBits()).putLong(id.getLeastSignificantBits());
    put(out.putLong(commit.sequence()), commit.applicationData());
    put(out, log).putInt(levels.size());
    for (Level level : levels) {
      out.putLong(level.sequence()).putLong(level.written().toEpochMilli());
      put(out, level.applicationData()).putInt(level.size());
      for (Table table : level.tables()) {
        BubtSummary summary = table.summary();
        out.putLong(table.number()).putLong(summary.entries()).putLong(summary.tombstones());
        out.putLong(summary.sequence()).putLong(summary.bytes());
        put(out, summary.firstKey());
        put(out, summary.lastKey());
      }
    }
    return FileKind.BOGN_MANIFEST.wrap(out.flip());
  }

  /** Reads the id alone, which is needed to find the tables. */
  static UUID idOf(ByteBuffer body) {
    return new UUID(body.getLong(0), body.getLong(Long.BYTES));
  }

  static Manifest decode(ByteBuffer body, Tables tables, int filterPrefix) {
    UUID id = new UUID(body.getLong(), body.getLong());
    Commit commit = new Commit(body.getLong(), get(body));
    String logPath = new String(get(body), StandardCharsets.UTF_8);
    Decoding.require(logPath.indexOf(0) < 0, "the log path is no path");
    Decoding.require(commit.sequence() >= 0, "the sequence number is negative");
    List<Level> levels = new ArrayList<>();
    for (int count = body.getInt(); count > 0; count--) {
      levels.add(
          new Level(
              body.getLong(),
              Instant.ofEpochMilli(body.getLong()),
              get(body),
              decodeTables(body, tables),
              filterPrefix));
    }
    Decoding.require(!body.hasRemaining(), "bytes follow the last level");
    return new Manifest(id, commit, logPath, levels);
  }

  private static List<Table> decodeTables(ByteBuffer in, Tables tables) {
    List<Table> found = new ArrayList<>();
    for (int count = in.getInt(); count > 0; count--) {
      long number = in.getLong();
      Decoding.require(number > 0, "a table's number is out of range");
      BubtSummary summary =
          new BubtSummary(in.getLong(), in.getLong(), in.getLong(), in.getLong(), get(in), get(in));
      found.add(tables.find(number, summary));
    }
    return found;
  }

  private static int sizeOf(byte[] bytes) {
    return Integer.BYTES + bytes.length;
  }

  private static ByteBuffer put(ByteBuffer target, byte[] bytes) {
    return target.putInt(bytes.length).put(bytes);
  }

  private static byte[] get(ByteBuffer source) {
    return Decoding.bytes(source, source.getInt());
  }
}
