package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Answers;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.function.BiFunction;
import org.apache.ratis.thirdparty.io.grpc.MethodDescriptor;
import org.apache.ratis.thirdparty.io.grpc.ServerServiceDefinition;
import org.apache.ratis.thirdparty.io.grpc.Status;
import org.apache.ratis.thirdparty.io.grpc.stub.ServerCalls;

/**
 * What nodes ask of each other beside Raft, as gRPC methods on Ratis's port and under its TLS. The
 * fields are those of the client protocol, and a reader ignores any that follow its own.
 *
 * <pre>
 * request  | the id of the node that is meant | as below |
 * answer   | ok (1) | as below, or an error |
 *
 * REPORT   | cluster | roster version |      | report | has roster (1) | a newer roster |
 * HOST     | group (2) | roster |            | |
 * CHANGE   | change |                        | roster |
 * LEND     | group (2) | borrower |          | files (4) | bytes |
 * READ     | group (2) | borrower |          | file | offset | damage | the piece's bytes |
 * </pre>
 */
enum NodeCalls {
  /** How is the node? */
  REPORT,
  /** Make an empty replica, which the leader is about to add to its group. */
  HOST,
  /** Change the roster; for the leader of its group. */
  CHANGE,
  /** Take a snapshot of a group; for its leader. */
  LEND,
  /** Give the snapshot's next piece. */
  READ;

  static final int MAX_MESSAGE_BYTES = 4 << 20;

  private static final String SERVICE = "extentd.Node1";

  /** An answer's fields, and the data that follows them. */
  record Answer(Fields fields, ByteBuffer data) {
    static Answer of(Fields fields) {
      return new Answer(fields, ByteBuffer.allocate(0));
    }
  }

  MethodDescriptor<byte[], byte[]> method() {
    return MethodDescriptor.newBuilder(Bytes.PLAIN, Bytes.PLAIN)
        .setType(MethodDescriptor.MethodType.UNARY)
        .setFullMethodName(MethodDescriptor.generateFullMethodName(SERVICE, name()))
        .build();
  }

  /** Returns the service of a node, whose answers may wait and may throw a named error. */
  static ServerServiceDefinition service(
      String node, BiFunction<NodeCalls, FieldReader, Answer> answers) {
    ServerServiceDefinition.Builder service = ServerServiceDefinition.builder(SERVICE);
    for (NodeCalls call : values()) {
      service.addMethod(
          call.method(),
          ServerCalls.asyncUnaryCall(
              (request, reply) -> {
                reply.onNext(
                    call.answer(node, FieldBytes.reader(ByteBuffer.wrap(request)), answers));
                reply.onCompleted();
              }));
    }
    return service.build();
  }

  private byte[] answer(
      String node, FieldReader request, BiFunction<NodeCalls, FieldReader, Answer> answers) {
    try {
      String meant = request.text();
      if (!meant.equals(node)) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT,
            "node \"%s\" is at the address of \"%s\"".formatted(node, meant));
      }
      Answer answer = answers.apply(this, request);
      return FieldBytes.of(out -> answer.fields.write(out.flag(true)), answer.data);
    } catch (ExtentException e) {
      return FieldBytes.of(out -> Answers.error(e).write(out.flag(false)));
    }
  }

  private enum Bytes implements MethodDescriptor.Marshaller<byte[]> {
    PLAIN;

    @Override
    public InputStream stream(byte[] value) {
      return new ByteArrayInputStream(value);
    }

    @Override
    public byte[] parse(InputStream stream) {
      try {
        return stream.readAllBytes();
      } catch (IOException e) {
        throw Status.INTERNAL.withCause(e).asRuntimeException();
      }
    }
  }
}
