package io.extentd.bench.system;

import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.bench.check.RunFailedException;
import io.extentd.client.Appender;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;

/** An increasing extent, put to with an appender and read with a stream. Not thread-safe. */
final class ExtentLog implements Log {
  private static final Duration READ_PATIENCE = Duration.ofSeconds(30);

  private final RemoteExtent extent;
  private final Appender appender;

  ExtentLog(RemoteExtent extent) {
    this.extent = extent;
    appender = extent.appender();
  }

  @Override
  public void append(byte[] payload) {
    appender.append(payload, 0, payload.length);
  }

  /** Returns how many messages have been acknowledged. For any thread. */
  long acknowledged() {
    return appender.stored();
  }

  @Override
  public void flush() {
    appender.flush();
  }

  @Override
  public void read(Consumer<ByteBuffer> reader) {
    Position last = extent.seekLast();
    try (RemoteStream stream = extent.stream(StreamStart.FIRST)) {
      for (boolean more = last.exists(); more; ) {
        StreamEvent event = stream.poll(READ_PATIENCE);
        if (!(event instanceof StreamEvent.Messages messages)) {
          throw new RunFailedException("the stream gave " + event + " before " + last);
        }
        Pages.read(messages.page(), (key, payload) -> reader.accept(payload));
        more = messages.page().lastAddress() < last.address();
      }
    }
  }

  @Override
  public void delete() {
    appender.close();
    extent.delete();
    extent.close();
  }
}
