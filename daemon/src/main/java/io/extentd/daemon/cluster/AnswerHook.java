package io.extentd.daemon.cluster;

import org.apache.ratis.thirdparty.io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import org.apache.ratis.thirdparty.io.grpc.Metadata;
import org.apache.ratis.thirdparty.io.grpc.ServerCall;
import org.apache.ratis.thirdparty.io.grpc.ServerCallHandler;
import org.apache.ratis.thirdparty.io.grpc.ServerInterceptor;

/** Runs just before each answer to one of Ratis's calls leaves, on a thread that may wait. */
abstract class AnswerHook implements ServerInterceptor {
  private final String method;

  AnswerHook(String method) {
    this.method = method;
  }

  abstract void before(Object answer);

  @Override
  public final <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    if (!method.equals(call.getMethodDescriptor().getBareMethodName())) {
      return next.startCall(call, headers);
    }
    return next.startCall(
        new SimpleForwardingServerCall<>(call) {
          @Override
          public void sendMessage(A answer) {
            before(answer);
            super.sendMessage(answer);
          }
        },
        headers);
  }
}
