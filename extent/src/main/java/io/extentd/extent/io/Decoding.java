package io.extentd.extent.io;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Runs decoders of bytes in memory, so that whatever they cannot take is reported as damage. */
public final class Decoding {
  private static final String TOO_SHORT = "a field runs past the end";

  private Decoding() {}

  /** Runs a decoder of a file's bytes, and throws {@code CORRUPT} if they are malformed. */
  public static <T> T of(Path file, Supplier<T> decoder) {
    try {
      return run(decoder);
    } catch (MalformedException e) {
      throw e.in(file);
    }
  }

  /** Runs a decoder, and turns what buffers and values refuse into {@link MalformedException}. */
  public static <T> T run(Supplier<T> decoder) {
    try {
      return decoder.get();
    } catch (BufferUnderflowException | IndexOutOfBoundsException e) {
      throw new MalformedException(TOO_SHORT);
    } catch (IllegalArgumentException e) {
      throw new MalformedException(String.valueOf(e.getMessage()));
    } catch (DamageException e) {
      throw e;
    } catch (ExtentException e) {
      throw isOfTheSurroundings(e.code()) ? e : new MalformedException(e.detail());
    }
  }

  /** These say nothing against the bytes, so they must not send an operator to {@code repair}. */
  private static boolean isOfTheSurroundings(ErrorCode code) {
    return switch (code) {
      case UNSUPPORTED, UNSUPPORTED_VERSION, IO_ERROR, DISK_FULL, CLOSED, INTERRUPTED -> true;
      default -> false;
    };
  }

  public static void require(boolean holds, String problem) {
    if (!holds) {
      throw new MalformedException(problem);
    }
  }

  /** Reads so many bytes, and allocates nothing for a length that the buffer cannot hold. */
  public static byte[] bytes(ByteBuffer in, int length) {
    require(length >= 0 && length <= in.remaining(), TOO_SHORT);
    byte[] bytes = new byte[length];
    in.get(bytes);
    return bytes;
  }
}
