package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.daemon.text.ByteOrderMark;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. All other input passes
 * untouched. Not thread-safe.
 */
final class TextSource implements ByteSource {
  private static final int BUFFER_BYTES = 64 << 10;

  private final ByteSource source;
  private final ByteBuffer raw = ByteBuffer.allocate(BUFFER_BYTES).limit(0);
  private final CharBuffer chars = CharBuffer.allocate(BUFFER_BYTES);

  private boolean started;
  private boolean ended;
  private @Nullable CharsetDecoder decoder;
  private ByteBuffer ready = raw;

  TextSource(ByteSource source) {
    this.source = source;
  }

  @Override
  public int read(byte[] target, int offset, int length) {
    if (!started) {
      started = true;
      Charset charset = detect();
      if (!charset.equals(UTF_8)) {
        decoder = charset.newDecoder();
        ready = ByteBuffer.allocate(0);
      }
    }
    if (!ready.hasRemaining()) {
      if (decoder == null) {
        return ended ? -1 : source.read(target, offset, length);
      }
      ready = transcode(decoder);
    }
    int count = Math.min(length, ready.remaining());
    ready.get(target, offset, count);
    return count == 0 ? -1 : count;
  }

  private Charset detect() {
    Optional<ByteOrderMark> mark = ByteOrderMark.find(this::startsWith);
    if (mark.isPresent()) {
      raw.position(mark.get().length());
      return mark.get().charset();
    }
    if (startsWithWideLine(ByteOrder.LITTLE_ENDIAN)) {
      return UTF_16LE;
    }
    return startsWithWideLine(ByteOrder.BIG_ENDIAN) ? UTF_16BE : UTF_8;
  }

  /** Waits for more input only while it could still be the mark, so no whole line is held up. */
  private boolean startsWith(byte[] mark) {
    while (true) {
      int count = Math.min(raw.limit(), mark.length);
      if (!Arrays.equals(raw.array(), 0, count, mark, 0, count)) {
        return false;
      }
      if (count == mark.length || ended) {
        return count == mark.length;
      }
      fill();
    }
  }

  /**
   * Recognizes UTF-16 without a mark, by a first line that is mostly printable ASCII and has no
   * control characters when read that way, ending included. Anything less could be binary data.
   */
  private boolean startsWithWideLine(ByteOrder order) {
    CharBuffer units = raw.duplicate().order(order).asCharBuffer();
    int ascii = 0;
    int others = 0;
    while (units.hasRemaining()) {
      char unit = units.get();
      if (unit == '\n' || unit == '\r') {
        if (ascii + others > 0) {
          return ascii > others + 1;
        }
      } else if (unit == '\t' || (unit >= ' ' && unit <= '~')) {
        ascii++;
      } else if (unit < ' ') {
        return false;
      } else {
        others++;
      }
    }
    return false;
  }

  /** Returns the next text as UTF-8, or nothing at the end. Sound text comes before any error. */
  private ByteBuffer transcode(CharsetDecoder from) {
    while (true) {
      CoderResult result = from.decode(raw, chars.clear(), ended);
      if (chars.position() > 0 || (ended && !result.isError())) {
        return UTF_8.encode(chars.flip());
      }
      if (result.isError()) {
        throw InputException.invalid(
            "the input starts as %s but is not valid here; save it as UTF-8, or use --raw"
                .formatted(from.charset()));
      }
      fill();
    }
  }

  private void fill() {
    raw.compact();
    int count = source.read(raw.array(), raw.position(), raw.remaining());
    ended = count < 0;
    raw.limit(raw.position() + Math.max(0, count)).position(0);
  }
}
