package io.extentd.client;

import static io.extentd.ExtentException.await;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ConsumerInfo;
import io.extentd.Due;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Fetched;
import io.extentd.KeyPattern;
import io.extentd.MessageCursor;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.format.BatchKind;
import io.extentd.format.Names;
import io.extentd.protocol.Answers;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A handle on an extent of a daemon or a cluster. Thread-safe.
 *
 * <p>Single puts are batched as they come, with no delay; one that is refused fails alone. Changes
 * are retried across reconnects, take effect once and keep the order of the calls. Futures complete
 * on the client's event loop.
 */
public final class RemoteExtent implements Extent {
  private final Handle handle;
  private final Link link;
  private final Intake intake;

  RemoteExtent(Handle handle) {
    this.handle = handle;
    this.link = handle.link;
    this.intake = handle.newLane(Ack.DURABLE, null).intake;
  }

  @Override
  public ExtentId id() {
    return handle.extent.id();
  }

  @Override
  public KeyPattern pattern() {
    return handle.extent.pattern();
  }

  public Engine engine() {
    return handle.extent.engine();
  }

  @Override
  public CompletableFuture<Positions> putAsync(Batch batch, Ack ack) {
    int limit = link.welcome().maxBatchBytes();
    int count = batch.count();
    try {
      if (batch.bytes() > limit) {
        throw new ExtentException(
            ErrorCode.TOO_LARGE,
            "a batch of %d bytes is over the limit of %d; split it, or raise limits.batchsize"
                .formatted(batch.bytes(), limit));
      }
      return change(
          FrameType.PUT,
          tag -> new Requests.Put(handle.id, tag, ack),
          Unpooled.wrappedBuffer(batch.encode()),
          answer -> {
            handle.acknowledged(ack);
            return PutBatch.positions(answer, count);
          });
    } catch (ExtentException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public CompletableFuture<Position> putAsync(byte[] payload) {
    return putOne(BatchKind.CONSECUTIVE, 0, payload);
  }

  @Override
  public CompletableFuture<Position> putAsync(long key, byte[] payload) {
    return putOne(BatchKind.KEYED, key, payload);
  }

  @Override
  public CompletableFuture<Position> putAsync(Due due, byte[] payload) {
    return putOne(BatchKind.TIMED, due.encode(), payload);
  }

  private CompletableFuture<Position> putOne(BatchKind kind, long key, byte[] payload) {
    Answer<Position> answer = new Answer<>();
    try {
      intake.checkSize(payload.length);
      intake.put(kind, key, payload, 0, payload.length, answer);
    } catch (ExtentException e) {
      answer.completeExceptionally(e);
    }
    return answer;
  }

  /** Returns an appender whose messages are acknowledged once they are durable. */
  public Appender appender() {
    return new Appender(handle, Ack.DURABLE, null);
  }

  /**
   * Returns an appender that reports the positions of each batch.
   *
   * @param acknowledged is called in order, on a thread that it may block; if it throws, the
   *     appender fails with {@code INTERNAL}
   */
  public Appender appender(Ack ack, Consumer<Positions> acknowledged) {
    return new Appender(handle, ack, acknowledged);
  }

  /**
   * {@inheritDoc} It fails with {@code UNAVAILABLE} if the daemon has restarted since it
   * acknowledged a buffered put, because that put may be lost.
   */
  @Override
  public CompletableFuture<Void> syncAsync() {
    return change(
        FrameType.SYNC,
        tag -> new Requests.Plain(handle.id),
        null,
        answer -> {
          handle.synced();
          return null;
        });
  }

  @Override
  public CompletableFuture<Purged> purgeAsync(long address) {
    Fields request = new Requests.Numbered(handle.id, address);
    return change(FrameType.PURGE, tag -> request, null, Answers::readPurged);
  }

  @Override
  public CompletableFuture<Void> cancelAsync(long address) {
    return change(FrameType.CANCEL, tag -> new Requests.Cancel(handle.id, tag, address));
  }

  @Override
  public CompletableFuture<Position> rescheduleAsync(long address, Due due) {
    Objects.requireNonNull(due);
    return change(
        FrameType.RESCHEDULE,
        tag -> new Requests.Reschedule(handle.id, tag, address, due),
        null,
        FieldReader::position);
  }

  @Override
  public CompletableFuture<Void> retainAsync(Retention retention) {
    Fields request = new Requests.Retain(handle.id, Objects.requireNonNull(retention));
    return change(FrameType.RETAIN, tag -> request);
  }

  @Override
  public CompletableFuture<Void> sealAsync() {
    return change(FrameType.SEAL, tag -> new Requests.Plain(handle.id));
  }

  @Override
  public CompletableFuture<Void> deleteAsync() {
    return change(FrameType.DELETE, tag -> new Requests.Plain(handle.id));
  }

  private CompletableFuture<Void> change(FrameType type, Function<RequestTag, Fields> request) {
    return change(type, request, null, answer -> null);
  }

  private <T extends @Nullable Object> CompletableFuture<T> change(
      FrameType type,
      Function<RequestTag, Fields> request,
      @Nullable ByteBuf data,
      Function<FieldReader, T> decode) {
    Answer<T> answer = new Answer<>();
    try {
      link.memory.awaitRoom();
      long now = System.nanoTime();
      intake.add(new WholeChange<>(type, request, data, decode, answer, link.memory, now));
    } catch (ExtentException e) {
      answer.completeExceptionally(e);
    }
    return answer;
  }

  public CompletableFuture<ExtentInfo> infoAsync() {
    Fields request = new Requests.Plain(handle.id);
    return read(FrameType.DESCRIBE, request, frame -> Answers.readInfo(frame.fields()));
  }

  @Override
  public ExtentInfo info() {
    return await(infoAsync());
  }

  public CompletableFuture<Fetched> getAsync(long address) {
    return read(FrameType.GET, new Requests.Numbered(handle.id, address), RemoteExtent::fetched);
  }

  private static Fetched fetched(Frame frame) {
    Page page = Answers.readPage(frame);
    MessageCursor cursor = page.cursor();
    if (!cursor.next()) {
      throw new ExtentException(ErrorCode.BAD_FRAME, "the daemon answered a get with no message");
    }
    return new Fetched(cursor.message(), page.next());
  }

  @Override
  public Fetched get(long address) {
    return await(getAsync(address));
  }

  public CompletableFuture<Long> getKeyAsync(long address) {
    Fields request = new Requests.Numbered(handle.id, address);
    return read(FrameType.GET_KEY, request, frame -> frame.fields().u64());
  }

  @Override
  public long getKey(long address) {
    return await(getKeyAsync(address));
  }

  /** Reads as {@link #getMany(long, int, long, int)} does. The daemon may lower the budget. */
  public CompletableFuture<Page> getManyAsync(
      long address, int count, long maxAddress, int budgetBytes) {
    // On the wire a negative number would be a huge one.
    Fields request =
        new Requests.GetMany(
            handle.id, address, maxAddress, Math.max(0, count), Math.max(0, budgetBytes));
    return read(FrameType.GET_MANY, request, Answers::readPage);
  }

  @Override
  public Page getMany(long address, int count, long maxAddress, int budgetBytes) {
    return await(getManyAsync(address, count, maxAddress, budgetBytes));
  }

  public CompletableFuture<Position> nextAsync(long address) {
    return seek(FrameType.NEXT, address);
  }

  @Override
  public Position next(long address) {
    return await(nextAsync(address));
  }

  public CompletableFuture<Position> seekCeilingAsync(long key) {
    return seek(FrameType.SEEK_CEILING, key);
  }

  @Override
  public Position seekCeiling(long key) {
    return await(seekCeilingAsync(key));
  }

  public CompletableFuture<Position> seekFloorAsync(long key) {
    return seek(FrameType.SEEK_FLOOR, key);
  }

  @Override
  public Position seekFloor(long key) {
    return await(seekFloorAsync(key));
  }

  private CompletableFuture<Position> seek(FrameType type, long number) {
    return read(type, new Requests.Numbered(handle.id, number), frame -> frame.fields().position());
  }

  private <T> CompletableFuture<T> read(FrameType type, Fields request, Function<Frame, T> decode) {
    return handle.isClosed()
        ? CompletableFuture.failedFuture(handle.closedError())
        : link.ask(type, request, handle, decode);
  }

  /** Returns a watch that reports every change made after this returns. */
  public RemoteWatch watch() {
    return new RemoteWatch(started(new WatchSubscription(handle, () -> {})));
  }

  /** Returns a stream whose start is settled by the time that this returns. */
  public RemoteStream stream(StreamStart start) {
    return new RemoteStream(started(new StreamSubscription(handle, start, "")));
  }

  /**
   * Takes a consumer's name, from its present holder if it has one, and streams from its last
   * commit. A new name is recorded at {@code startIfNew} before this returns.
   */
  public NamedConsumer consume(String name, StreamStart startIfNew) {
    Names.encode(name, "a consumer");
    return new NamedConsumer(started(new StreamSubscription(handle, startIfNew, name)));
  }

  private static <S extends Subscription<?>> S started(S subscription) {
    ClientThread.checkMayWait();
    CompletableFuture<?> start = subscription.start();
    try {
      await(start);
      return subscription;
    } catch (ExtentException e) {
      // After an interrupt the start may yet succeed, with no one left to close it.
      start.thenRun(subscription::close);
      throw e;
    }
  }

  /** Returns each named consumer with the address that it will get next. */
  public SortedMap<String, Long> consumers() {
    Fields request = new Requests.Plain(handle.id);
    return await(
        read(FrameType.CONSUMERS, request, frame -> Answers.readConsumers(frame.fields())));
  }

  /** Returns how far each named consumer is behind, in the order of their names. */
  public List<ConsumerInfo> consumerInfos() {
    Fields request = new Requests.Consumers(handle.id, true);
    return await(
        read(FrameType.CONSUMERS, request, frame -> Answers.readConsumerInfos(frame.fields())));
  }

  /** Durably forgets a named consumer. Its holder's stream ends with {@code NOT_FOUND}. */
  public void removeConsumer(String name) {
    Names.encode(name, "a consumer");
    await(change(FrameType.REMOVE_CONSUMER, tag -> new Requests.RemoveConsumer(handle.id, name)));
  }

  /** {@inheritDoc} It does not wait for them; {@link ExtentClient#close} does. */
  @Override
  public void close() {
    handle.close();
  }
}
