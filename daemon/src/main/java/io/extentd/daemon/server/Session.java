package io.extentd.daemon.server;

import io.extentd.ConsumerInfo;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.daemon.security.Grant;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.format.BatchFormat;
import io.extentd.protocol.Answers;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.extentd.protocol.Requests.Numbered;
import io.extentd.protocol.Requests.Plain;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns a connection's requests into calls on the store. For its event loop only. */
final class Session {
  // What one message is likely to take, for pacing the reads of a connection.
  private static final int LIKELY_MESSAGE_BYTES = 64 << 10;

  // The most that an extent or a consumer takes in an answer, with the longest name.
  private static final int LIST_ENTRY_BYTES = 384;

  // Rockstor works on each message, so by size alone tiny ones could queue seconds of commits.
  private static final int INDEXED_MESSAGE_BYTES = 128;

  private final Connection connection;
  private final Shared shared;
  private final Handles handles;
  private final Transfers transfers;

  Session(Connection connection) {
    this.connection = connection;
    this.shared = connection.shared;
    this.handles = new Handles(connection);
    this.transfers = new Transfers(connection);
  }

  /** Takes over a frame, and sees to it that the request is answered. */
  void serve(Request request, Frame frame) {
    boolean lent = false;
    try {
      FrameType type = frame.type();
      if (type != null) {
        grant().require(Permissions.neededFor(type), type);
      }
      if (type == FrameType.PUT) {
        put(request, frame);
        lent = true;
      } else if (type == null) {
        throw new ExtentException(
            ErrorCode.UNSUPPORTED, "the daemon does not know this type of frame; upgrade it");
      } else if (frame.data().hasRemaining()) {
        throw new ExtentException(ErrorCode.BAD_FRAME, "a " + type + " frame takes no data");
      } else {
        dispatch(type, request, frame.fields());
      }
    } catch (RuntimeException | Error e) {
      request.refuse(e);
    } finally {
      if (!lent) {
        frame.release();
      }
    }
  }

  void close() {
    handles.closeAll();
    transfers.closeAll();
  }

  void tick(long nowNanos) {
    transfers.endStalled(nowNanos);
  }

  private void dispatch(FrameType type, Request request, FieldReader in) {
    switch (type) {
      case HEARTBEAT -> request.ignore();
      case REGISTER -> request.answerAfter(store().registerProducer(Plain.read(in).subject()));
      case RELEASE -> request.answerAfter(store().releaseProducer(Plain.read(in).subject()));
      case OPEN -> handles.open(request, Requests.Open.read(in));
      case CLOSE -> {
        handles.close(Plain.read(in).subject());
        request.answer(Fields.NONE);
      }
      case LIST -> list(request, Requests.Listing.read(in));
      case INFO -> info(request, in.extentId());
      case DESCRIBE -> describe(request, handles.get(Plain.read(in).subject()));
      case SYNC -> request.answerAfter(extent(Plain.read(in).subject()).syncAsync());
      case PURGE -> purge(request, Numbered.read(in));
      case CANCEL -> cancel(request, Requests.Cancel.read(in));
      case RESCHEDULE -> reschedule(request, Requests.Reschedule.read(in));
      case RETAIN -> retain(request, Requests.Retain.read(in));
      case SEAL -> request.answerAfter(extent(Plain.read(in).subject()).sealAsync());
      case DELETE -> request.answerAfter(extent(Plain.read(in).subject()).deleteAsync());
      case GET -> get(request, Numbered.read(in));
      case GET_KEY -> getKey(request, Numbered.read(in));
      case GET_MANY -> getMany(request, Requests.GetMany.read(in));
      case NEXT -> seek(request, Numbered.read(in), ExtentStore::next);
      case SEEK_CEILING -> seek(request, Numbered.read(in), ExtentStore::seekCeiling);
      case SEEK_FLOOR -> seek(request, Numbered.read(in), ExtentStore::seekFloor);
      case WATCH -> watch(request, Requests.Watch.read(in));
      case STREAM -> stream(request, Requests.Stream.read(in));
      case CREDIT -> credit(request, Numbered.read(in));
      case UNSUBSCRIBE -> {
        handles.unsubscribe(Plain.read(in).subject());
        request.answer(Fields.NONE);
      }
      case COMMIT -> commit(request, Numbered.read(in));
      case CONSUMERS -> consumers(request, Requests.Consumers.read(in));
      case REMOVE_CONSUMER -> removeConsumer(request, Requests.RemoveConsumer.read(in));
      case SNAPSHOT -> {
        grant().requireWholeStore("a backup");
        transfers.start(request);
      }
      case SNAPSHOT_READ -> transfers.read(request, Numbered.read(in));
      case SNAPSHOT_CLOSE -> transfers.close(request, Plain.read(in).subject());
      case CLUSTER ->
          request.answer(
              Answers.cluster(shared.backend.cluster().orElseThrow(SingleStore::noCluster)));
      case CLUSTER_CHANGE -> {
        grant().requireWholeStore("a change of the cluster");
        request.answerAfter(shared.backend.change(Requests.ClusterChange.read(in)));
      }
      default ->
          throw new ExtentException(ErrorCode.BAD_FRAME, "a client may not send " + type + " here");
    }
  }

  private StoreManager store() {
    return connection.tenure().store;
  }

  private Grant grant() {
    return connection.identity.grant();
  }

  private ExtentStore extent(long handle) {
    return handles.get(handle).extent;
  }

  /** Lends the frame to the store, and releases it afterwards, unless this throws. */
  private void put(Request request, Frame frame) {
    Requests.Put put = Requests.Put.read(frame.fields());
    ByteBuffer batch = frame.data();
    int bytes = batch.remaining();
    ExtentStore extent = extent(put.handle());
    if (extent.engine() == Engine.ROCKSTOR && bytes >= BatchFormat.HEADER_BYTES) {
      // The count is not checked yet, but no message takes less than a byte.
      int claimed = BatchFormat.count(batch.slice().order(ByteOrder.LITTLE_ENDIAN), 0);
      request.charge((long) Math.max(0, Math.min(claimed, bytes)) * INDEXED_MESSAGE_BYTES);
    }
    CompletableFuture<Positions> stored = extent.putEncoded(batch, put.ack(), put.tag());
    request.answerAfter(
        stored.whenComplete((positions, failure) -> frame.release()),
        positions -> {
          shared.metrics.putMessages.mark(positions.size());
          shared.metrics.putBytes.mark(bytes);
          return out -> out.positions(positions);
        });
  }

  private void purge(Request request, Numbered purge) {
    request.answerAfter(extent(purge.subject()).purgeAsync(purge.number()), Answers::purged);
  }

  private void cancel(Request request, Requests.Cancel cancel) {
    request.answerAfter(extent(cancel.handle()).cancelAsync(cancel.address(), cancel.tag()));
  }

  private void reschedule(Request request, Requests.Reschedule move) {
    request.answerAfter(
        extent(move.handle()).rescheduleAsync(move.address(), move.due(), move.tag()),
        Session::position);
  }

  private void retain(Request request, Requests.Retain retain) {
    request.answerAfter(extent(retain.handle()).retainAsync(retain.retention()));
  }

  private void list(Request request, Requests.Listing listing) {
    Grant grant = grant();
    StoreManager store = store();
    readList(
        request,
        null,
        () -> {
          List<ExtentInfo> infos = store.list(listing.after(), listing.limit(), grant::covers);
          return new Listed(infos.size(), Answers.infos(infos));
        });
  }

  private void consumers(Request request, Requests.Consumers asked) {
    Handle handle = handles.get(asked.handle());
    readList(
        request,
        handle,
        () -> {
          if (asked.withLag()) {
            List<ConsumerInfo> infos = handle.extent.consumerInfos();
            return new Listed(infos.size(), Answers.consumerInfos(infos));
          }
          SortedMap<String, Long> consumers = handle.extent.consumers();
          return new Listed(consumers.size(), Answers.consumers(consumers));
        });
  }

  private record Listed(int entries, Fields fields) {}

  /** A list can be as long as a page, so it too waits for memory, and is made off the loop. */
  private void readList(Request request, @Nullable Handle handle, Supplier<Listed> read) {
    connection.reads.addCurrent(
        handle,
        shared.settings.pageBytes,
        memory -> {
          Listed list = read.get();
          ByteBuffer room = memory.apply(Math.multiplyExact(list.entries() + 1, LIST_ENTRY_BYTES));
          ByteBuf empty = Unpooled.wrappedBuffer(room).clear();
          ByteBuffer frame =
              FrameFormat.encode(empty, FrameType.OK, request.id, list.fields(), 0).nioBuffer();
          return () -> request.answerWithFrame(frame, memory);
        },
        request::refuse);
  }

  private void info(Request request, ExtentId id) {
    grant().requireCovered(id);
    connection.tenure().requireOwn(id);
    StoreManager store = store();
    read(request, null, () -> Answers.info(store.info(id)));
  }

  private void describe(Request request, Handle handle) {
    read(request, handle, () -> Answers.info(handle.extent.info()));
  }

  private void getKey(Request request, Numbered get) {
    Handle handle = handles.get(get.subject());
    read(request, handle, () -> new Plain(handle.extent.getKey(get.number())));
  }

  private interface Seek {
    Position from(ExtentStore extent, long number);
  }

  private void seek(Request request, Numbered start, Seek seek) {
    Handle handle = handles.get(start.subject());
    read(request, handle, () -> position(seek.from(handle.extent, start.number())));
  }

  private static Fields position(Position position) {
    return out -> out.position(position);
  }

  private void read(Request request, @Nullable Handle handle, Supplier<Fields> read) {
    connection.reads.addCurrent(
        handle,
        0,
        memory -> {
          Fields answer = read.get();
          return () -> request.answer(answer);
        },
        request::refuse);
  }

  private void get(Request request, Numbered get) {
    Handle handle = handles.get(get.subject());
    long address = get.number();
    connection.reads.addCurrent(
        handle,
        LIKELY_MESSAGE_BYTES,
        memory -> {
          Page page = memory.fit(handle.extent.getMany(address, 1, address + 1, 1, memory));
          if (page.count() == 0) {
            throw new ExtentException(
                ErrorCode.NOT_FOUND,
                "%s has no message at address %s; seek to find one"
                    .formatted(handle.extent.id(), Long.toUnsignedString(address)));
          }
          return () -> request.answer(page, memory);
        },
        request::refuse);
  }

  private void getMany(Request request, Requests.GetMany range) {
    Handle handle = handles.get(range.handle());
    int budget = Math.min(range.budgetBytes(), shared.settings.pageBytes);
    connection.reads.addCurrent(
        handle,
        Math.max(budget, LIKELY_MESSAGE_BYTES),
        memory -> {
          int allowed = memory.allow(budget);
          Page read =
              handle.extent.getMany(
                  range.address(), range.count(), range.maxAddress(), allowed, memory);
          Page page = memory.fit(read);
          return () -> request.answer(page, memory);
        },
        request::refuse);
  }

  private void watch(Request request, Requests.Watch watch) {
    Handle handle = handles.get(watch.handle());
    handles.subscribe(new WatchSubscription(connection, request, handle, watch));
  }

  private void stream(Request request, Requests.Stream stream) {
    Handle handle = handles.get(stream.handle());
    handles.subscribe(new StreamSubscription(connection, request, handle, stream));
  }

  private void credit(Request request, Numbered credit) {
    handles.grant(credit.subject(), credit.number());
    request.ignore();
  }

  private void commit(Request request, Numbered commit) {
    if (!(handles.subscription(commit.subject()) instanceof StreamSubscription stream)) {
      throw StreamSubscription.notNamed();
    }
    request.answerAfter(stream.commit(commit.number()));
  }

  private void removeConsumer(Request request, Requests.RemoveConsumer remove) {
    request.answerAfter(connection.tenure().holders.remove(extent(remove.handle()), remove.name()));
  }
}
