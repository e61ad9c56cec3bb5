package io.extentd.bench.system;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A loop that appends payloads of one size to a file and syncs, with no network, framing or
 * checksum. Not thread-safe.
 */
public final class BareDisk implements LogStore {
  /** Whether the bytes go through the page cache. */
  public enum Route {
    CACHED,
    DIRECT
  }

  // Smaller writes would flatter every system that is compared with this one; larger gain nothing.
  private static final int BLOCK_BYTES = 8 << 20;

  private final Site site;
  private final Route route;
  private final ByteBuffer block = Buffers.aligned(BLOCK_BYTES).order(ByteOrder.BIG_ENDIAN);

  public BareDisk(Site site, Route route) {
    this.site = site;
    this.route = route;
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.empty();
  }

  @Override
  public Log createLog(String name) throws IOException {
    Path path = site.folder().resolve(name);
    return new FileLog(path, site.own(Disk.local().open(path, Disk.Mode.TRUNCATE)));
  }

  private final class FileLog implements Log {
    private final Path path;
    private final DiskFile file;
    private long end;
    private int payloadBytes;

    FileLog(Path path, DiskFile file) {
      this.path = path;
      this.file = file;
      block.clear();
    }

    @Override
    public void append(byte[] payload) throws IOException {
      if (block.remaining() < payload.length) {
        flush();
      }
      payloadBytes = payload.length;
      block.put(payload);
    }

    @Override
    public void flush() throws IOException {
      block.flip().position(placeInBlock());
      long offset = end;
      end += block.remaining();
      if (route == Route.DIRECT) {
        file.writeUncached(block, offset);
      } else {
        file.write(block, offset);
      }
      file.sync();
      block.clear().position(placeInBlock());
    }

    private int placeInBlock() {
      return (int) (end % DiskFile.BLOCK_BYTES);
    }

    @Override
    public void read(Consumer<ByteBuffer> reader) throws IOException {
      ByteBuffer payload = block.duplicate();
      int wholeBytes = BLOCK_BYTES - BLOCK_BYTES % payloadBytes;
      for (long offset = 0; offset < file.size(); offset += wholeBytes) {
        int read = file.read(block.clear().limit(wholeBytes), offset);
        for (int at = 0; at < read; at += payloadBytes) {
          reader.accept(payload.limit(Math.min(read, at + payloadBytes)).position(at));
        }
      }
    }

    @Override
    public void delete() throws IOException {
      file.close();
      Files.delete(path);
    }
  }
}
