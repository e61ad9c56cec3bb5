package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogOutputStream;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.SizeInBytes;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Ratis itself writes the segment, and reads it after the recovery. */
class LogFilesTest {
  private static final int FIRST = 10;
  private static final int ENTRIES = 5;
  private static final int DATA_BYTES = 2000;

  @TempDir Path folder;

  private Path segment;
  private byte[] bytes;

  /** Where each entry starts, and where the last one ends. */
  private final List<Integer> starts = new ArrayList<>(List.of(8));

  @BeforeEach
  void write() throws IOException {
    segment = folder.resolve("log_inprogress_" + FIRST);
    Random random = new Random(1);
    try (SegmentedRaftLogOutputStream out =
        new SegmentedRaftLogOutputStream(
            segment.toFile(), false, 1 << 20, 1 << 16, ByteBuffer.allocateDirect(1 << 16))) {
      for (int i = 0; i < ENTRIES; i++) {
        byte[] data = new byte[DATA_BYTES];
        random.nextBytes(data);
        LogEntryProto entry =
            LogEntryProto.newBuilder()
                .setTerm(1)
                .setIndex(FIRST + i)
                .setStateMachineLogEntry(
                    StateMachineLogEntryProto.newBuilder().setLogData(ByteString.copyFrom(data)))
                .build();
        out.write(entry);
        starts.add(starts.get(i) + 2 + entry.getSerializedSize() + Integer.BYTES);
      }
    }
    bytes = Arrays.copyOf(Files.readAllBytes(segment), 1 << 16);
  }

  private int entriesAfterRecovery(long stored) throws IOException {
    Files.write(segment, bytes);
    new LogFiles(Disk.local(), folder).recover(stored);
    LogSegmentPath found = Files.exists(segment) ? LogSegmentPath.matchLogSegment(segment) : null;
    return found == null
        ? 0
        : LogSegment.readSegmentFile(
            segment.toFile(),
            found.getStartEnd(),
            SizeInBytes.ONE_MB,
            CorruptionPolicy.EXCEPTION,
            null,
            null);
  }

  @Test
  void anIntactLogKeepsEveryEntry() throws IOException {
    assertThat(entriesAfterRecovery(FIRST - 1)).isEqualTo(ENTRIES);
  }

  @Test
  void aHalfWrittenEntryIsCut() throws IOException {
    Arrays.fill(bytes, starts.get(ENTRIES) - 100, starts.get(ENTRIES), (byte) 0);

    assertThat(entriesAfterRecovery(FIRST - 1)).isEqualTo(ENTRIES - 1);
  }

  @Test
  void rubbishAmongTheZerosIsCut() throws IOException {
    Arrays.fill(bytes, 40_000, 40_100, (byte) 8);

    assertThat(entriesAfterRecovery(FIRST - 1)).isEqualTo(ENTRIES);
  }

  @Test
  void entriesAfterASectorThatWasNeverWrittenAreCut() throws IOException {
    int sector = (starts.get(2) / 512 + 1) * 512;
    Arrays.fill(bytes, sector, sector + 512, (byte) 0);

    assertThat(entriesAfterRecovery(FIRST - 1)).isEqualTo(2);
  }

  @Test
  void aSegmentWithoutItsFirstSectorIsEmpty() throws IOException {
    Arrays.fill(bytes, 0, 512, (byte) 0);

    assertThat(entriesAfterRecovery(FIRST - 1)).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 1000})
  void aFlippedBitBeforeIntactEntriesIsDamageAndNothingIsCut(int offset) {
    bytes[starts.get(1) + offset] ^= 1;

    assertThatThrownBy(() -> entriesAfterRecovery(FIRST - 1))
        .isInstanceOf(DamageException.class)
        .hasMessageContaining(segment.toString());
    assertThat(segment).hasBinaryContent(bytes);
  }

  @Test
  void aLogThatEndsBeforeTheStoreIsDropped() throws IOException {
    assertThat(entriesAfterRecovery(FIRST + ENTRIES - 1)).isEqualTo(ENTRIES);
    assertThat(entriesAfterRecovery(FIRST + ENTRIES)).isZero();
  }

  @Test
  void aLogThatStartsBeyondTheStoreIsDamage() {
    assertThatThrownBy(() -> entriesAfterRecovery(FIRST - 2)).isInstanceOf(DamageException.class);
  }
}
