package io.extentd.bench.system;

import io.extentd.client.Appender;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;

/** An increasing extent with an appender and a stream. Each end may have its own thread. */
record ExtentFeed(Appender appender, RemoteStream stream) implements Feed {
  @Override
  public void put(byte[] payload) {
    appender.append(payload, 0, payload.length);
  }

  @Override
  public void flush() {
    appender.flush();
  }

  @Override
  public void receive(Consumer<ByteBuffer> reader) {
    if (stream.poll(Duration.ofSeconds(1)) instanceof StreamEvent.Messages messages) {
      Pages.read(messages.page(), (key, payload) -> reader.accept(payload));
    }
  }
}
