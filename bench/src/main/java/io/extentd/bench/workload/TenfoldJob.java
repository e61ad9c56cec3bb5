package io.extentd.bench.workload;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.StreamStart;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.system.Extentd;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The jobs of {@link Tenfold}. Each checks its results, and can run again under another name. */
enum TenfoldJob {
  MESSAGES("of 100 bytes, are put and read back both in a log and as timers") {
    @Override
    void run(Extentd daemon, String name, long count) throws IOException {
      LogLoad messages = new LogLoad(count, TimerLoad.PAYLOAD_BYTES);
      messages.put(daemon.createLog(name));
      messages.readBack(daemon.createLog(name));
      TimerLoad timers = new TimerLoad(count);
      timers.put(daemon.createTimers(name + "-timers"));
      timers.readBack(daemon.createTimers(name + "-timers"));
    }
  },

  EXTENTS("are created, given a message, read and deleted") {
    @Override
    void run(Extentd daemon, String name, long count) {
      try (ExtentClient client = ExtentClient.connect(daemon.address())) {
        ExtentLoad extents = new ExtentLoad(client, name, count);
        extents.put();
        extents.readBack();
        extents.delete();
      }
    }
  },

  SUBSCRIBERS("join one extent, get ten messages one at a time, and leave") {
    @Override
    void run(Extentd daemon, String name, long count) {
      try (ExtentClient client = ExtentClient.connect(daemon.address())) {
        RemoteExtent extent =
            client.open(ExtentId.named(name), OpenOptions.of(KeyPattern.INCREASING));
        List<RemoteStream> streams =
            Stream.generate(() -> extent.stream(StreamStart.FIRST)).limit(count).toList();
        for (int i = 0; i < 10; i++) {
          long address = extent.put(new byte[100]).address();
          streams.forEach(stream -> expect(stream, address));
        }
        streams.forEach(RemoteStream::close);
      }
    }
  };

  /** What is done with the units. */
  final String work;

  TenfoldJob(String work) {
    this.work = work;
  }

  abstract void run(Extentd daemon, String name, long count) throws IOException;

  /** Returns what it counts, in the plural. */
  String units() {
    return name().toLowerCase(Locale.ROOT);
  }

  private static void expect(RemoteStream stream, long address) {
    StreamEvent event = stream.poll(Duration.ofSeconds(30));
    if (!(event instanceof StreamEvent.Messages messages)
        || messages.page().count() != 1
        || messages.page().lastAddress() != address) {
      throw new RunFailedException("a stream should have had " + address + ", and had " + event);
    }
  }
}
