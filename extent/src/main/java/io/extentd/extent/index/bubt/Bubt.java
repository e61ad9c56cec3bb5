package io.extentd.extent.index.bubt;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.ReadableIndex;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A handle on an open tree. The files stay open until every handle and scanner has been closed.
 * Thread-safe.
 */
public final class Bubt implements ReadableIndex {
  private final BubtFiles files;
  private final Path path;
  private final Tree tree;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Takes over a reference to the tree. */
  Bubt(BubtFiles files, Path path, Tree tree) {
    this.files = files;
    this.path = path;
    this.tree = tree;
  }

  /** Returns the name of the file. */
  @Override
  public String id() {
    return String.valueOf(path.getFileName());
  }

  /** Returns another handle on the tree, which is closed separately. */
  public Bubt share() {
    return new Bubt(files, path, retained());
  }

  @Override
  public BubtScanner scanner() {
    return new BubtScanner(retained());
  }

  @Override
  public Optional<Entry> get(byte[] key) {
    try (EntryScanner scanner = scanner()) {
      boolean found = tree.mightContain(key, key.length) && scanner.seekExact(key);
      return found ? Optional.of(scanner.entry()) : Optional.empty();
    }
  }

  public BubtSummary summary() {
    Footer footer = tree.footer;
    return new BubtSummary(
        footer.entries(),
        footer.tombstones(),
        footer.sequence(),
        tree.file.size() + footer.valueLogBytes(),
        footer.firstKey().clone(),
        footer.lastKey().clone());
  }

  public byte[] applicationData() {
    return tree.footer.applicationData().clone();
  }

  /** Returns how many blocks a seek passes through: 1 if the root is a leaf. */
  public int height() {
    return tree.footer.height();
  }

  /** Returns the {@code filterprefix} that the tree was built with. */
  public int filterPrefix() {
    return tree.footer.filterPrefix();
  }

  /**
   * Returns false only if no key has a filter prefix. For speed it takes no reference, so the
   * handle must not be closed during the call.
   *
   * @param hash what {@link KeyFilter#hash} gives for the prefix
   */
  public boolean mightContain(byte[] prefix, int length, long hash) {
    if (closed.get()) {
      throw closedError();
    }
    return tree.mightContain(prefix, length, hash);
  }

  /**
   * Returns the filter, unless the tree is so large that it has several. It lies in the mapping, so
   * it must not be used once this handle is closed.
   */
  public Optional<KeyFilter> wholeFilter() {
    if (closed.get()) {
      throw closedError();
    }
    return tree.wholeFilter();
  }

  /** Returns keys that stand for equal shares of the file, so that of a large entry may repeat. */
  public List<byte[]> sampleKeys(int count) {
    List<byte[]> keys = new ArrayList<>();
    // A random place in each share, lest a regular pattern in the keys fall between the samples.
    SplittableRandom random = new SplittableRandom(tree.file.size());

    try (BubtScanner scanner = new BubtScanner(retained())) {
      for (int share = 0; share < count && height() > 0; share++) {
        scanner.seekShare((share + random.nextDouble()) / count);
        keys.add(Arrays.copyOf(scanner.key(), scanner.keyLength()));
      }
    }
    return keys;
  }

  /** Estimates the share of the file that lies below a key, from 0 to 1, in a few seeks. */
  public double shareBelow(byte[] key) {
    double low = 0;
    double high = 1;
    try (BubtScanner scanner = new BubtScanner(retained())) {
      while (high - low > 1e-4 && height() > 0) {
        double middle = (low + high) / 2;
        scanner.seekShare(middle);
        if (Arrays.compareUnsigned(scanner.key(), 0, scanner.keyLength(), key, 0, key.length) < 0) {
          low = middle;
        } else {
          high = middle;
        }
      }
    }
    return low;
  }

  /**
   * Reads every block, and checks the checksums, the order, the filter and the footer's counts.
   *
   * @throws ExtentException {@code CORRUPT}, naming the file
   */
  public void validate() {
    Tree held = retained();
    try {
      new TreeValidator(held).validate();
    } finally {
      held.release();
    }
  }

  /** Returns whether any read so far has found damage. */
  public boolean damaged() {
    return tree.file.damaged() || (tree.valueLog != null && tree.valueLog.damaged());
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      tree.release();
    }
  }

  /** Closes this handle. The files are removed once no other handle or scanner is open. */
  @Override
  public void destroy() {
    boolean open = tree.tryRetain();
    close();
    if (open) {
      tree.afterClosing(() -> files.remove(path));
      tree.release();
    } else {
      files.remove(path);
    }
  }

  private Tree retained() {
    if (closed.get() || !tree.tryRetain()) {
      throw closedError();
    }
    return tree;
  }

  private ExtentException closedError() {
    return new ExtentException(ErrorCode.CLOSED, "the tree in " + path + " is closed");
  }
}
