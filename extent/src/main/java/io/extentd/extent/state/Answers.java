package io.extentd.extent.state;

import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.format.PositionsFormat;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The answers that registered producers may still ask for again. Past its bounds it forgets whole
 * producers, the longest idle first; their requests are then refused, never repeated. Only the
 * commit thread uses it.
 *
 * <pre>
 * | producers (4) | each: | id | answered below | answers (4) | each: | sequence | positions |
 * </pre>
 */
public final class Answers {
  private static final int MAX_PRODUCERS = 50_000;
  private static final long MAX_BYTES = 32 << 20;
  private static final long MAX_PRODUCER_BYTES = MAX_BYTES / 2;
  private static final int ANSWER_OVERHEAD_BYTES = 128;
  private static final int ENCODED_PRODUCER_BYTES = 2 * Long.BYTES + Integer.BYTES;

  private static final class Producer {
    final TreeMap<Long, Positions> answers = new TreeMap<>();
    long answeredBelow;
    long bytes;
  }

  private final Map<Long, Producer> producers = new LinkedHashMap<>();
  private long bytes;

  public boolean isRegistered(long producer) {
    return producers.containsKey(producer);
  }

  /** Returns whether a producer has said that it will not retry this sequence. */
  public boolean isRetired(long producer, long sequence) {
    Producer found = producers.get(producer);
    return found != null && sequence < found.answeredBelow;
  }

  public @Nullable Positions find(long producer, long sequence) {
    Producer found = producers.get(producer);
    return found == null ? null : found.answers.get(sequence);
  }

  void register(long producer) {
    producers.putIfAbsent(producer, new Producer());
    keepBounds();
  }

  void unregister(long producer) {
    Producer removed = producers.remove(producer);
    bytes -= removed == null ? 0 : removed.bytes;
  }

  void clear() {
    producers.clear();
    bytes = 0;
  }

  void keep(RequestTag tag, Positions positions) {
    Producer producer = producers.remove(tag.producer());
    if (producer == null) {
      return;
    }
    bytes -= producer.bytes;
    producer.answeredBelow = Math.max(producer.answeredBelow, tag.answeredBelow());
    SortedMap<Long, Positions> retired = producer.answers.headMap(producer.answeredBelow);
    for (Positions answer : retired.values()) {
      producer.bytes -= weight(answer);
    }
    retired.clear();
    producer.answers.put(tag.sequence(), positions);
    producer.bytes += weight(positions);
    if (producer.bytes <= MAX_PRODUCER_BYTES) {
      producers.put(tag.producer(), producer);
      bytes += producer.bytes;
      keepBounds();
    }
  }

  private void keepBounds() {
    while (producers.size() > MAX_PRODUCERS || bytes > MAX_BYTES) {
      unregister(producers.keySet().iterator().next());
    }
  }

  private static long weight(Positions positions) {
    return (long) ANSWER_OVERHEAD_BYTES + PositionsFormat.bytes(positions);
  }

  long mostEncodedBytes() {
    return bytes + (long) producers.size() * ENCODED_PRODUCER_BYTES;
  }

  void encode(GrowingBuffer out) {
    out.room(Integer.BYTES).putInt(producers.size());
    producers.forEach(
        (id, producer) -> {
          ByteBuffer head = out.room(Fields.ROOM_BYTES);
          head.putLong(id).putLong(producer.answeredBelow).putInt(producer.answers.size());
          producer.answers.forEach(
              (sequence, positions) -> {
                out.room(Long.BYTES).putLong(sequence);
                CommandFormat.putPositions(out, positions);
              });
        });
  }

  void decode(ByteBuffer in) {
    for (int producersLeft = in.getInt(); producersLeft > 0; producersLeft--) {
      long id = in.getLong();
      long answeredBelow = in.getLong();
      register(id);
      for (int left = in.getInt(); left > 0; left--) {
        keep(new RequestTag(id, in.getLong(), answeredBelow, 0), PositionsFormat.read(in));
      }
    }
  }
}
