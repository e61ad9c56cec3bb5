package io.extentd.extent;

import io.extentd.extent.io.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Random;

/** What can happen to one file. */
public enum Harm {
  BIT_IN_PREAMBLE,
  BIT_IN_HEADER,
  BIT_ANYWHERE,
  LAST_BIT,
  SECTOR_OF_ZEROS,
  SECTOR_OF_NOISE,
  CUT_SHORT,
  EMPTIED,
  MISSING;

  private static final int SECTOR_BYTES = 512;

  public void to(Disk disk, Path file, Random random) throws IOException {
    ByteBuffer bytes = disk.readAll(file);
    if (this == MISSING) {
      disk.delete(file);
      disk.syncDirectory(file.getParent());
    } else if (bytes.hasRemaining()) {
      disk.replace(file, change(bytes, random));
    }
  }

  private ByteBuffer change(ByteBuffer bytes, Random random) {
    int size = bytes.limit();
    int anywhere = random.nextInt(size);
    return switch (this) {
      case BIT_IN_PREAMBLE -> flip(bytes, random.nextInt(12), random);
      case BIT_IN_HEADER -> flip(bytes, random.nextInt(12, Math.min(size, 40)), random);
      case BIT_ANYWHERE -> flip(bytes, anywhere, random);
      case LAST_BIT -> flip(bytes, size - 1, random);
      case SECTOR_OF_ZEROS, SECTOR_OF_NOISE -> {
        int start = anywhere - anywhere % SECTOR_BYTES;
        byte[] sector = new byte[Math.min(SECTOR_BYTES, size - start)];
        if (this == SECTOR_OF_NOISE) {
          random.nextBytes(sector);
        }
        yield bytes.put(start, sector);
      }
      case CUT_SHORT -> bytes.limit(anywhere);
      case EMPTIED, MISSING -> bytes.limit(0);
    };
  }

  private static ByteBuffer flip(ByteBuffer bytes, int at, Random random) {
    return bytes.put(at, (byte) (bytes.get(at) ^ (1 << random.nextInt(Byte.SIZE))));
  }
}
