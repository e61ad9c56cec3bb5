package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.config.ClusterSettings;
import io.extentd.protocol.Answers;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.thirdparty.io.grpc.CallOptions;
import org.apache.ratis.thirdparty.io.grpc.ManagedChannel;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.netty.NettyChannelBuilder;
import org.apache.ratis.thirdparty.io.grpc.stub.ClientCalls;
import org.apache.ratis.thirdparty.io.grpc.stub.StreamObserver;

/** Makes {@link NodeCalls} to other nodes. Thread-safe. */
final class Peers implements AutoCloseable {
  private static final long IDLE_SECONDS = 60;

  private final String self;
  private final Optional<NodeTls> tls;

  /** By address, the least lately used first. */
  private final Map<String, ManagedChannel> channels = new LinkedHashMap<>(16, 0.75f, true);

  private boolean closed;

  Peers(String self, Optional<NodeTls> tls) {
    this.self = self;
    this.tls = tls;
  }

  /** Returns the answer's bytes, or fails with the node's error or {@code UNAVAILABLE}. */
  CompletableFuture<ByteBuffer> call(
      String node, String address, NodeCalls call, Fields request, Duration patience) {
    CompletableFuture<ByteBuffer> answer = new CompletableFuture<>();
    ManagedChannel channel = channel(address);
    CallOptions options = CallOptions.DEFAULT.withDeadlineAfter(patience.toMillis(), MILLISECONDS);
    ClientCalls.asyncUnaryCall(
        channel.newCall(call.method(), options),
        FieldBytes.of(out -> request.write(out.text(node))),
        new StreamObserver<>() {
          @Override
          public void onNext(byte[] bytes) {
            ByteBuffer body = ByteBuffer.wrap(bytes);
            FieldReader in = FieldBytes.reader(body);
            if (in.flag()) {
              answer.complete(body);
            } else {
              answer.completeExceptionally(Answers.readError(in));
            }
          }

          @Override
          public void onError(Throwable failure) {
            // Or gRPC would leave a node that is down alone for up to two minutes.
            channel.resetConnectBackoff();
            answer.completeExceptionally(unavailable(node, address, failure));
          }

          @Override
          public void onCompleted() {}
        });
    return answer;
  }

  private static ExtentException unavailable(String node, String address, Throwable failure) {
    Status status = Status.fromThrowable(failure);
    String problem =
        status.getCause() == null ? status.getCode().toString() : status.getCause().getMessage();
    return new ExtentException(
        ErrorCode.UNAVAILABLE,
        "node %s does not answer at %s (%s)".formatted(node, address, problem));
  }

  private synchronized ManagedChannel channel(String address) {
    if (closed) {
      throw new ExtentException(ErrorCode.UNAVAILABLE, "the node is stopping");
    }
    ManagedChannel channel = channels.computeIfAbsent(address, this::connect);
    if (channels.size() > 2 * ClusterSettings.MAX_NODES) {
      Objects.requireNonNull(channels.remove(channels.keySet().iterator().next())).shutdown();
    }
    return channel;
  }

  private ManagedChannel connect(String address) {
    NettyChannelBuilder builder =
        NettyChannelBuilder.forTarget("dns:///" + address.replace("[", "%5B").replace("]", "%5D"))
            .proxyDetector(target -> null)
            .userAgent("extentd-node-" + self)
            .idleTimeout(IDLE_SECONDS, SECONDS)
            .maxInboundMessageSize(NodeCalls.MAX_MESSAGE_BYTES)
            .disableRetry();
    tls.ifPresentOrElse(it -> builder.sslContext(it.forCalls()), builder::usePlaintext);
    return builder.build();
  }

  @Override
  public synchronized void close() {
    closed = true;
    channels.values().forEach(ManagedChannel::shutdownNow);
    channels.clear();
  }
}
