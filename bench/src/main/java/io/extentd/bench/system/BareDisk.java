package io.extentd.bench.system;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * A loop that appends payloads of one size to a file and syncs, with no network, framing or
 * checksum. Not thread-safe.
 */
public final class BareDisk implements LogStore {
  // Smaller writes would flatter every system that is compared with this one; larger gain nothing.
  private static final int BLOCK_BYTES = 8 << 20;

  private final Site site;
  private final ByteBuffer block = ByteBuffer.allocateDirect(BLOCK_BYTES);

  public BareDisk(Site site) {
    this.site = site;
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.empty();
  }

  @Override
  public Log createLog(String name) throws IOException {
    Path path = site.folder().resolve(name);
    return new FileLog(path, site.own(FileChannel.open(path, CREATE_NEW, READ, WRITE)));
  }

  private final class FileLog implements Log {
    private final Path path;
    private final FileChannel file;
    private int payloadBytes;

    FileLog(Path path, FileChannel file) {
      this.path = path;
      this.file = file;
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
      for (block.flip(); block.hasRemaining(); ) {
        file.write(block);
      }
      file.force(false);
      block.clear();
    }

    @Override
    public void read(Consumer<ByteBuffer> reader) throws IOException {
      ByteBuffer payload = block.duplicate();
      for (file.position(0); file.read(block) > 0; block.compact()) {
        for (block.flip(); block.remaining() >= payloadBytes; block.position(payload.limit())) {
          reader.accept(payload.limit(block.position() + payloadBytes).position(block.position()));
        }
      }
      block.clear();
    }

    @Override
    public void delete() throws IOException {
      file.close();
      Files.delete(path);
    }
  }
}
