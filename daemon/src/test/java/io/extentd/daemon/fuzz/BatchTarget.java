package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.MessageCursor;
import io.extentd.Positions;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchWriter;
import io.extentd.format.PositionsFormat;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** A batch, or a list of positions. What is accepted must be written back as the same bytes. */
final class BatchTarget extends Target {
  private static final int MAX_PAYLOAD_BYTES = 64;

  @Override
  List<byte[]> seeds() {
    long[] numbers = {3, 5, 8};
    Stream<byte[]> batches =
        Stream.of(
                new Batch().add(new byte[3]).add(new byte[0]),
                new Batch().add(7, new byte[2]).add(9, new byte[1]),
                new Batch().add(Due.after(Duration.ofSeconds(1)), new byte[2]))
            .map(batch -> Checksums.copy(batch.encode()));
    Stream<byte[]> positions =
        Stream.of(
                Positions.run(1, 2, 3),
                Positions.runOfAddresses(1, numbers),
                Positions.keys(numbers),
                Positions.pairs(numbers, numbers))
            .map(BatchTarget::encode);
    return Stream.concat(batches, positions).toList();
  }

  @Override
  boolean accepts(byte[] input) {
    boolean positions = isPositions(Checksums.view(input));
    return isBatch(Checksums.view(new Checksums(input).batches())) || positions;
  }

  private static boolean isBatch(ByteBuffer batch) {
    try {
      batch.limit(BatchFormat.check(batch, 0, MAX_PAYLOAD_BYTES));
    } catch (ExtentException e) {
      assertThat(e.code()).isIn(ErrorCode.BAD_FRAME, ErrorCode.BAD_CHECKSUM, ErrorCode.TOO_LARGE);
      return false;
    }
    BatchWriter writer =
        new BatchWriter(ByteBuffer.allocate(batch.limit()), BatchFormat.kind(batch, 0));
    for (MessageCursor message = new MessageCursor(batch); message.next(); ) {
      writer.add(message.key(), message.buffer(), message.payloadOffset(), message.payloadLength());
    }
    assertThat(writer.count()).isEqualTo(BatchFormat.count(batch, 0));
    assertThat(writer.finish().position(BatchFormat.HEADER_BYTES))
        .isEqualTo(batch.position(BatchFormat.HEADER_BYTES));
    return true;
  }

  private static boolean isPositions(ByteBuffer in) {
    Positions positions;
    try {
      positions = PositionsFormat.read(in);
    } catch (BufferUnderflowException | IllegalArgumentException refused) {
      return false;
    }
    if (!positions.isEmpty()) {
      assertThat(encode(positions)).isEqualTo(Checksums.copy(in.flip()));
    }
    return true;
  }

  private static byte[] encode(Positions positions) {
    byte[] bytes = new byte[PositionsFormat.bytes(positions)];
    PositionsFormat.write(positions, Checksums.view(bytes));
    return bytes;
  }
}
