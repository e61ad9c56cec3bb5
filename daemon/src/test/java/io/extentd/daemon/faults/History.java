package io.extentd.daemon.faults;

import io.extentd.KeyPattern;
import io.extentd.Position;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * All that clients did with one extent, and were told. Clients retry until they have an answer, so
 * every call has a known outcome. Addresses are below 2^63. Thread-safe.
 */
final class History {
  /** From before a call was made until after it returned, by {@link System#nanoTime}. */
  record Span(long invokedNanos, long returnedNanos) {
    static Span since(long invokedNanos) {
      return new Span(invokedNanos, System.nanoTime());
    }

    boolean isBefore(Span other) {
      return returnedNanos < other.invokedNanos;
    }
  }

  /** A message, with its payload reduced to who put it and as its how-manieth. */
  record Item(long address, long key, int producer, int sequence) {
    List<Integer> identity() {
      return List.of(producer, sequence);
    }
  }

  /** An acknowledged put or reschedule, and for a timer the wall time that it must wait for. */
  record Put(Item item, long dueMillis, Span span) {}

  /** An acknowledged cancel, or the first half of a reschedule. */
  record Cancel(long address, Span span) {}

  /** A purge. One that retention may make at any time has a span with no end. */
  record Purge(long address, Span span) {}

  record Get(long address, Optional<Item> found, Span span) {}

  record SeekLast(Position found, Span span) {}

  /** A named consumer's position, as it was committed or as it was read. */
  record Mark(long nextAddress, Span span) {}

  /** What a stream gave. */
  sealed interface Event {}

  record Delivered(Item item, long wallMillis) implements Event {}

  record Overtaken(long address) implements Event {}

  final KeyPattern pattern;
  final Queue<Put> puts = new ConcurrentLinkedQueue<>();
  final Queue<Cancel> cancels = new ConcurrentLinkedQueue<>();
  final Queue<Purge> purges = new ConcurrentLinkedQueue<>();
  final Queue<Get> gets = new ConcurrentLinkedQueue<>();
  final Queue<SeekLast> seeks = new ConcurrentLinkedQueue<>();
  final Queue<Mark> commits = new ConcurrentLinkedQueue<>();
  final Queue<Mark> marksRead = new ConcurrentLinkedQueue<>();

  /** By name. Each starts before the first put, and goes on until it has had the last. */
  final Map<String, Queue<Event>> streams = new ConcurrentHashMap<>();

  History(KeyPattern pattern) {
    this.pattern = pattern;
  }

  Queue<Event> stream(String name) {
    return streams.computeIfAbsent(name, unused -> new ConcurrentLinkedQueue<>());
  }

  @Override
  public String toString() {
    return "%d puts, %d cancels, %d purges, %d reads, %d commits, %d deliveries"
        .formatted(
            puts.size(),
            cancels.size(),
            purges.size(),
            gets.size() + seeks.size() + marksRead.size(),
            commits.size(),
            streams.values().stream().mapToInt(Queue::size).sum());
  }
}
