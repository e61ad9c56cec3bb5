package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.Piece;
import io.extentd.backup.Pieces;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.Snapshot;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.protocol.Fields;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The snapshots that this node's leaders have lent to followers, at most one of a group to each.
 * The borrower needs the log from its snapshot on, so a loan outlasts its last piece by as long as
 * the pieces took, and a little more. Thread-safe.
 */
final class Loans {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final long PATIENCE_NANOS = SECONDS.toNanos(30);

  private record Key(int group, String borrower) {}

  private static final class Loan {
    final SnapshotReader reader;
    final Consumer<String> onDamage;
    final long startNanos = System.nanoTime();
    volatile long untilNanos = startNanos + PATIENCE_NANOS;

    Loan(Snapshot snapshot, Consumer<String> onDamage) {
      this.reader = new SnapshotReader(snapshot);
      this.onDamage = onDamage;
    }
  }

  private final Map<Key, Loan> loans = new ConcurrentHashMap<>();

  /**
   * Lends the store of a leader that has a majority, and returns the snapshot's size. The round
   * that confirms the snapshot also puts it beyond the latest change of members.
   *
   * @param stepDown lets another replica lend, if this one turns out to be damaged
   */
  Fields lend(int group, String borrower, StoreManager store, Runnable stepDown) {
    Consumer<String> refuse =
        damage -> {
          LOG.error("Group {} cannot be copied from this node: {}", group, damage);
          stepDown.run();
          throw new ExtentException(ErrorCode.CORRUPT, "on the leader, " + damage);
        };
    return add(new Key(group, borrower), new Loan(store.snapshot(), refuse));
  }

  /** Lends a store as it is, since the borrower may be what its group's majority lacks. */
  Fields lendAsItIs(int group, String borrower, StoreManager store) {
    return add(new Key(group, borrower), new Loan(store.image(), damage -> {}));
  }

  private Fields add(Key key, Loan loan) {
    Loan earlier = loans.put(key, loan);
    if (earlier != null) {
      earlier.reader.close();
    }
    return out -> out.u32(loan.reader.files()).u64(loan.reader.bytes());
  }

  NodeCalls.Answer read(int group, String borrower) {
    Loan loan = loans.get(new Key(group, borrower));
    if (loan == null) {
      throw new ExtentException(ErrorCode.CLOSED, "the snapshot has ended");
    }
    synchronized (loan) {
      Piece piece = loan.reader.next(Pieces.USUAL_BYTES, ByteBuffer::allocate);
      if (!piece.damage().isEmpty()) {
        loan.onDamage.accept(piece.damage());
      }
      long now = System.nanoTime();
      loan.untilNanos = now + PATIENCE_NANOS + (piece.isEnd() ? now - loan.startNanos : 0);
      if (piece.isEnd()) {
        loan.reader.close();
      }
      return new NodeCalls.Answer(
          out -> out.text(piece.file()).u64(piece.offset()).text(piece.damage()), piece.bytes());
    }
  }

  /** Returns the size of a group's largest loan, if it has one. */
  OptionalLong lentBytes(int group) {
    return loans.entrySet().stream()
        .filter(loan -> loan.getKey().group == group)
        .mapToLong(loan -> loan.getValue().reader.bytes())
        .max();
  }

  /** Ends the loans that are over, or whose borrowers have gone silent. */
  void expire() {
    loans.forEach(
        (key, loan) -> {
          if (System.nanoTime() - loan.untilNanos > 0 && loans.remove(key, loan)) {
            loan.reader.close();
          }
        });
  }
}
