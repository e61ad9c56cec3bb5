package io.extentd.bench.siege;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.time.Duration;
import java.util.Arrays;
import org.HdrHistogram.Histogram;

/**
 * A well-behaved user of the Java client, with its default settings. Any error or wrong byte fails
 * the run. Not thread-safe.
 */
public final class Bystander implements AutoCloseable {
  private static final ExtentId EXTENT = ExtentId.named("bystander");
  private static final int SMALL_BYTES = 1 << 10;
  private static final int LARGE_BYTES = 256 << 10;
  private static final int TURNS_IN_A_CYCLE = 10;
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final String address;
  private final ExtentClient client;
  private final RemoteExtent extent;
  private final RemoteStream stream;
  private final Payloads small = new Payloads(SMALL_BYTES);
  private final Payloads large = new Payloads(LARGE_BYTES);
  private final Histogram smallNanos = new Histogram(3);
  private final Histogram largeNanos = new Histogram(3);
  private final Histogram visitNanos = new Histogram(3);
  private long turns;

  public Bystander(String address) {
    this.address = address;
    client = ExtentClient.connect(address);
    extent = client.open(EXTENT, OpenOptions.of(KeyPattern.INCREASING));
    stream = extent.stream(StreamStart.FIRST);
  }

  /**
   * Puts a message and waits until its stream has it. Now and then the message is large, and a new
   * connection then reads it too.
   */
  public void takeTurn() {
    long turn = turns++;
    long start = System.nanoTime();
    Position stored = extent.put(payload(turn));
    check(next(stream), turn);
    long delivered = System.nanoTime();
    (isLarge(turn) ? largeNanos : smallNanos).recordValue(delivered - start);
    if (isLarge(turn)) {
      try (ExtentClient visitor = ExtentClient.connect(address)) {
        RemoteExtent opened = visitor.open(EXTENT, OpenOptions.existing());
        check(next(opened.stream(StreamStart.address(stored.address()))), turn);
        visitNanos.recordValue(System.nanoTime() - delivered);
      }
    }
  }

  /** Fails the run unless the daemon at an address has exactly what was acknowledged. */
  public void readBack(String daemon) {
    try (ExtentClient reader = ExtentClient.connect(daemon)) {
      RemoteExtent stored = reader.open(EXTENT, OpenOptions.existing());
      for (long turn = 0; turn < turns; turn++) {
        check(stored.get(turn).message(), turn);
      }
      if (stored.info().messages() != turns) {
        throw new RunFailedException(turns + " messages were put, and there are " + stored.info());
      }
    }
  }

  public long turns() {
    return turns;
  }

  /** Returns the times from the put of 1 KiB to its arrival in the stream. */
  public Histogram smallNanos() {
    return smallNanos;
  }

  /** Returns the same for 256 KiB. */
  public Histogram largeNanos() {
    return largeNanos;
  }

  /** Returns the times to connect, open, subscribe and get a large message. */
  public Histogram visitNanos() {
    return visitNanos;
  }

  private static boolean isLarge(long turn) {
    return turn % TURNS_IN_A_CYCLE == 1;
  }

  private byte[] payload(long turn) {
    return (isLarge(turn) ? large : small).get(turn);
  }

  private static Message next(RemoteStream stream) {
    StreamEvent event = stream.poll(PATIENCE);
    if (event instanceof StreamEvent.Messages messages && messages.page().count() == 1) {
      return messages.page().messages().get(0);
    }
    throw new RunFailedException("a stream should have had one message, and had " + event);
  }

  private void check(Message message, long turn) {
    if (message.address() != turn || !Arrays.equals(message.payload(), payload(turn))) {
      throw new RunFailedException("message " + turn + " came back wrong");
    }
  }

  @Override
  public void close() {
    client.close();
  }
}
