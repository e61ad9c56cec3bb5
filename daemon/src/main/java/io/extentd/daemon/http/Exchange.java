package io.extentd.daemon.http;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Security;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A connection's one request and its answer. For the event loop only. */
final class Exchange extends SimpleChannelInboundHandler<HttpObject> {
  private static final Logger LOG = LoggerFactory.getLogger(HttpPort.class);

  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self';"
          + " img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private final Map<String, Route> routes;
  private final Security security;
  private final Executor worker;
  private boolean asked;

  Exchange(Map<String, Route> routes, Security security, Executor worker) {
    this.routes = routes;
    this.security = security;
    this.worker = worker;
  }

  /** Returns whether the request has come. */
  boolean isAsked() {
    return asked;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
    if (asked || !(message instanceof HttpRequest request)) {
      return;
    }
    asked = true;
    try {
      serve(context.channel(), request);
    } catch (IllegalArgumentException e) {
      send(context.channel(), Reply.text(HttpResponseStatus.BAD_REQUEST, "Bad Request"));
    } catch (ExtentException e) {
      HttpResponseStatus status =
          e.code() == ErrorCode.UNAUTHENTICATED
              ? HttpResponseStatus.UNAUTHORIZED
              : HttpResponseStatus.FORBIDDEN;
      send(context.channel(), Reply.text(status, e.detail()));
    }
  }

  private void serve(Channel channel, HttpRequest request) {
    if (request.decoderResult().isFailure()) {
      throw new IllegalArgumentException("not HTTP");
    }
    QueryStringDecoder target = new QueryStringDecoder(request.uri());
    Route route = routes.get(target.rawPath());
    if (route == null) {
      send(channel, Reply.text(HttpResponseStatus.NOT_FOUND, "Not Found"));
    } else if (!List.of(HttpMethod.GET, HttpMethod.HEAD).contains(request.method())) {
      send(channel, Reply.text(HttpResponseStatus.METHOD_NOT_ALLOWED, "Method Not Allowed"));
    } else if (route instanceof Route.Check check) {
      Reply well = Reply.text(HttpResponseStatus.OK, "OK");
      send(channel, check.problem().get().map(Reply::unavailable).orElse(well));
    } else if (route instanceof Route.Guarded guarded) {
      Credentials.check(security, channel, request);
      Map<String, List<String>> query = target.parameters();
      try {
        worker.execute(() -> answer(channel, guarded.content(), query));
      } catch (RejectedExecutionException e) {
        send(channel, Reply.unavailable("too many requests are waiting"));
      }
    }
  }

  // On the worker.
  private static void answer(
      Channel channel, Route.Content content, Map<String, List<String>> query) {
    try {
      if (channel.isOpen()) {
        send(channel, content.answer(query));
      }
    } catch (IOException | RuntimeException e) {
      if ((e instanceof CompletionException ? e.getCause() : e) instanceof ExtentException named) {
        send(channel, Reply.unavailable(named.detail()));
      } else {
        LOG.error("An HTTP request failed unexpectedly", e);
        send(channel, Reply.text(HttpResponseStatus.INTERNAL_SERVER_ERROR, "see the log"));
      }
    }
  }

  private static void send(Channel channel, Reply reply) {
    FullHttpResponse response =
        new DefaultFullHttpResponse(
            HttpVersion.HTTP_1_1, reply.status(), Unpooled.wrappedBuffer(reply.body()));
    response
        .headers()
        .set(HttpHeaderNames.ALLOW, "GET, HEAD")
        .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
        .set(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE)
        .set(HttpHeaderNames.CONTENT_SECURITY_POLICY, POLICY)
        .set("x-content-type-options", "nosniff")
        .set(HttpHeaderNames.CONTENT_TYPE, reply.contentType())
        .setInt(HttpHeaderNames.CONTENT_LENGTH, reply.body().length);
    if (reply.status().equals(HttpResponseStatus.UNAUTHORIZED)) {
      response.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Basic realm=\"extentd\"");
    }
    channel.writeAndFlush(response).addListener(ChannelFutureListener.CLOSE);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    security.refusals.noteIfTls(context.channel(), cause);
    context.close();
  }
}
