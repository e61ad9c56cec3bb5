package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.commit.ReplicatedLog;
import io.extentd.extent.commit.Snapshot;
import io.extentd.extent.io.PinnedFile;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Predicate;

/** Replicas on simulated disks, with a list in place of Raft. The test says who leads. */
final class ReplicaSet implements AutoCloseable {
  /** What becomes of the leader's next round. */
  enum Fate {
    COMMITTED,
    DROPPED,
    /** It is committed, but its leader never hears that. */
    UNHEARD
  }

  private record Entry(LogPlace place, byte[] commands) {}

  /** One replica. */
  final class Member implements ReplicatedLog {
    SimulatedDisk disk = new SimulatedDisk();
    StoreManager store;
    volatile LogPlace checkpoint;

    @Override
    public boolean isLeading() {
      return equals(leader);
    }

    @Override
    public LogPlace commit(ByteBuffer commands, LogPlace base) {
      synchronized (log) {
        Fate fate = isLeading() ? nextFate : Fate.DROPPED;
        if (fate != Fate.DROPPED) {
          assertThat(base.index()).isEqualTo(lastIndex());
          byte[] copy = new byte[commands.remaining()];
          commands.get(copy);
          log.add(new Entry(new LogPlace(1, lastIndex() + 1), copy));
        }
        if (fate != Fate.COMMITTED) {
          leader = isLeading() ? null : leader;
          throw new ExtentException(ErrorCode.NOT_LEADER, "deposed");
        }
        return new LogPlace(1, lastIndex());
      }
    }

    @Override
    public void checkpointed(LogPlace place) {
      checkpoint = place;
    }

    /** Starts afresh from a snapshot. */
    void install(Snapshot snapshot) throws IOException {
      close();
      disk = new SimulatedDisk();
      try (snapshot) {
        for (PinnedFile file : snapshot.files()) {
          Path path = Machine.ROOT.resolve(snapshot.name(file));
          ByteBuffer bytes = ByteBuffer.allocate((int) file.bytes());
          snapshot.read(file, bytes, 0);
          disk.createDirectories(path.getParent());
          disk.replace(path, bytes.flip());
        }
      }
      checkpoint = null;
      open();
    }

    void open() {
      store = builder().disk(disk).replicaOf(this).open();
    }

    void cutPower(Random random) {
      SimulatedDisk rebooted = disk.reboot(random);
      LogPlace promised = checkpoint;
      close();
      disk = rebooted;
      checkpoint = null;
      open();
      if (promised != null) {
        assertThat(store.replica().place().index())
            .as("the place to replay from, given that the log is trimmed at checkpoints")
            .isGreaterThanOrEqualTo(promised.index());
      }
    }

    /** Applies at most so many of the entries that it lacks. */
    void follow(int count) {
      List<Entry> all;
      synchronized (log) {
        all = List.copyOf(log);
      }
      long had = store.replica().place().index();
      all.stream()
          .filter(entry -> entry.place.index() > had)
          .limit(count)
          .forEach(
              entry -> {
                ByteBuffer round = ByteBuffer.wrap(entry.commands).order(ByteOrder.LITTLE_ENDIAN);
                store.replica().apply(round, entry.place).join();
              });
    }

    void close() {
      if (store != null) {
        store.close();
      }
    }
  }

  final SteppedClock clock = new SteppedClock();
  final List<Member> members = List.of(new Member(), new Member(), new Member());
  volatile Member leader;
  volatile Fate nextFate = Fate.COMMITTED;
  private final List<Entry> log = new ArrayList<>();
  private final long firstIndex;

  /** Starts each replica with those of a single store's extents that pass a test. */
  ReplicaSet(StoreManager source, Predicate<ExtentId> taken) throws IOException {
    for (Member member : members) {
      member.install(source.share(1, taken));
    }
    firstIndex = members.get(0).store.replica().place().index();
  }

  private StoreManager.Builder builder() {
    return StoreManager.builder(Machine.ROOT).clock(clock).settings(Machine.TINY);
  }

  private long lastIndex() {
    return firstIndex + log.size();
  }

  /** Brings a member up to date, and makes it the leader. */
  StoreManager elect(Member member) {
    synchronized (log) {
      leader = null;
      nextFate = Fate.COMMITTED;
    }
    // A round that was committed just before must have been applied by its own leader.
    members.forEach(any -> any.store.overview().probe().handle((done, error) -> true).join());
    member.follow(Integer.MAX_VALUE);
    leader = member;
    return member.store;
  }

  @Override
  public void close() {
    leader = null;
    members.forEach(Member::close);
  }
}
