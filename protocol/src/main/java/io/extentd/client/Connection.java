package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One socket to a daemon: its handshake, frames and heartbeats. For the event loop only. */
final class Connection extends ChannelInboundHandlerAdapter {
  private static final long HELLO_ID = 0;

  // Memory is taken only as a frame's bytes arrive, so the limit can leave room for any setting
  // that the daemon has had when it stored a message.
  private static final int MAX_ANSWER_BYTES = 1 << 30;

  final InetSocketAddress address;

  private final Link link;
  private final String server;
  private final @Nullable Tls tls;
  private final SocketChannel channel = new NioSocketChannel();

  // Frames go to the heap, so that a page stays valid for as long as its reader keeps it.
  private final FrameDecoder decoder =
      new FrameDecoder(bytes -> Unpooled.wrappedBuffer(new byte[bytes]).clear());

  private final long helloDeadlineNanos;
  private long heartbeatNanos;
  private long lastReadNanos;
  private long lastWriteNanos;
  private boolean closed;
  private String leader = "";

  Connection(Link link, InetSocketAddress address) {
    this.address = address;
    this.link = link;
    this.tls = link.options.tls();
    this.server = ServerList.describe(address);
    this.helloDeadlineNanos = System.nanoTime() + link.options.connectTimeout().toNanos();
  }

  /** Connects and says hello. The link hears either of the welcome or of the loss. */
  void open(EventLoop loop, long clientId) {
    channel
        .config()
        .setTcpNoDelay(true)
        .setConnectTimeoutMillis(0)
        .setAllocator(FrameFormat.POOL)
        .setRecvByteBufAllocator(tls == null ? decoder.readBuffers() : FrameDecoder.TLS_READS)
        .setWriteBufferWaterMark(new WriteBufferWaterMark(512 << 10, 1 << 20));
    if (tls != null) {
      channel.pipeline().addLast(tls.handler(address));
    }
    channel.pipeline().addLast(this);
    loop.register(channel);
    // Looking a name up may block, and the loop serves other clients too.
    Callbacks.THREADS.execute(
        () -> {
          var resolved = new InetSocketAddress(address.getHostString(), address.getPort());
          link.execute(() -> connect(resolved, clientId));
        });
  }

  private void connect(InetSocketAddress resolved, long clientId) {
    if (closed) {
      return;
    }
    if (resolved.isUnresolved()) {
      lose("the host is unknown");
      return;
    }
    int version = FrameFormat.VERSION;
    byte[] token = link.options.token();
    String method = token.length == 0 ? Requests.NO_AUTHENTICATION : Requests.TOKEN;
    Fields hello = new Requests.Hello(version, version, 0, clientId, method, token, link.group);
    channel
        .connect(resolved)
        .addListener(
            connected -> {
              if (connected.isSuccess()) {
                write(FrameType.HELLO, HELLO_ID, hello, null);
                flush();
              } else {
                lose(connected.cause());
              }
            });
  }

  boolean isWelcomed() {
    return heartbeatNanos > 0;
  }

  /** Returns the leader's address if the node's goodbye gave one, or else an empty text. */
  String leader() {
    return leader;
  }

  boolean isWritable() {
    return !closed && channel.isWritable();
  }

  void write(FrameType type, long id, Fields fields, @Nullable ByteBuf data) {
    int dataBytes = data == null ? 0 : data.readableBytes();
    channel.write(FrameFormat.encode(type, id, fields, dataBytes), channel.voidPromise());
    if (data != null) {
      channel.write(data.retainedDuplicate(), channel.voidPromise());
    }
    lastWriteNanos = System.nanoTime();
  }

  void flush() {
    channel.flush();
  }

  /** Keeps the heartbeat going, and gives up on a daemon that is silent. */
  void tick(long nowNanos) {
    if (!isWelcomed()) {
      if (nowNanos - helloDeadlineNanos > 0) {
        lose("it did not answer in time");
      }
    } else if (nowNanos - lastReadNanos > FrameFormat.MISSED_HEARTBEATS * heartbeatNanos) {
      lose("its heartbeat stopped");
    } else if (nowNanos - lastWriteNanos >= heartbeatNanos / 2 && isWritable()) {
      write(FrameType.HEARTBEAT, 0, Fields.NONE, null);
      flush();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object bytes) {
    if (closed) {
      ((ByteBuf) bytes).release();
      return;
    }
    lastReadNanos = System.nanoTime();
    decoder.add((ByteBuf) bytes);
    for (Frame frame = nextFrame(); frame != null; frame = closed ? null : nextFrame()) {
      receive(frame);
    }
  }

  private @Nullable Frame nextFrame() {
    if (decoder.awaitsAdmission()) {
      decoder.admit(false);
    }
    return decoder.next();
  }

  private void receive(Frame frame) {
    FrameType type = frame.type();
    if (type == FrameType.GOODBYE || (type == FrameType.ERROR && !isWelcomed())) {
      FieldReader fields = frame.fields();
      ExtentException reason = Answers.readError(fields);
      if (Outage.isLeaderless(reason)) {
        leader = Answers.readLeader(fields);
      } else if (isWelcomed()) {
        link.refuse(frame.id(), reason);
      }
      close(reason);
    } else if (isWelcomed()) {
      link.receive(frame);
    } else if (type == FrameType.OK) {
      Welcome welcome = Welcome.read(frame.fields());
      if (welcome.version() != FrameFormat.VERSION) {
        throw new ExtentException(
            ErrorCode.UNSUPPORTED_VERSION,
            "it chose version " + welcome.version() + " of the protocol; upgrade the client");
      }
      heartbeatNanos = TimeUnit.MILLISECONDS.toNanos(Math.max(1, welcome.heartbeatMillis()));
      decoder.limit(MAX_ANSWER_BYTES, MAX_ANSWER_BYTES);
      link.welcomed(this, welcome);
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (isWritable()) {
      link.writeSoon();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    lose("it closed the connection");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause instanceof ExtentException named) {
      close(new ExtentException(named.code(), server + ": " + named.detail(), named));
    } else {
      lose(cause);
    }
  }

  private void lose(Throwable cause) {
    Optional<String> refusal = tls == null ? Optional.empty() : tls.refusal(cause);
    if (refusal.isPresent()) {
      // Without the cause, whose message may hold the bytes that were received.
      close(new ExtentException(ErrorCode.UNAUTHENTICATED, server + ": " + refusal.get()));
      return;
    }
    // Netty adds the address to the system's message, and the error names it already.
    Throwable root = cause.getCause() == null ? cause : cause.getCause();
    String problem = root.getMessage() == null ? root.toString() : root.getMessage();
    close(new ExtentException(ErrorCode.UNAVAILABLE, server + ": " + problem, cause));
  }

  private void lose(String problem) {
    close(new ExtentException(ErrorCode.UNAVAILABLE, server + ": " + problem));
  }

  void close(ExtentException reason) {
    if (!closed) {
      closed = true;
      decoder.close();
      // In the midst of a handshake, TLS would send an alert that the server logs as a refusal.
      ChannelHandlerContext first = channel.pipeline().firstContext();
      (isWelcomed() || first == null ? channel : first).close();
      link.lost(this, reason);
    }
  }
}
