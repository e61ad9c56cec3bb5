package io.extentd.extent.index.bubt;

import static java.util.Objects.requireNonNull;

import io.extentd.extent.io.Buffers;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Reads all of a tree, and checks that its parts agree. Not thread-safe. */
final class TreeValidator {
  private static final int VALUE_PIECE_BYTES = 64 << 10;

  private final Tree tree;
  private final Footer footer;
  private final ByteBuffer valuePiece = Buffers.heap(VALUE_PIECE_BYTES);
  private final Block valueBlock = new Block();
  private byte[] lastKey = new byte[0];
  private long lastLeafOffset;
  private long entries;
  private long tombstones;
  private long sequence;
  private int blocks;

  TreeValidator(Tree tree) {
    this.tree = tree;
    footer = tree.footer;
  }

  void validate() {
    tree.forgetChecks();
    footer.filters().forEach(part -> part.load(tree.file));
    if (footer.height() > 0) {
      visit(footer.root(), footer.height());
    }
    require(Arrays.equals(lastKey, footer.lastKey()), "the footer has another last key");
    require(entries == footer.entries(), "the footer counts other entries");
    require(tombstones == footer.tombstones(), "the footer counts other tombstones");
    require(sequence == footer.sequence(), "the footer has another highest sequence number");
    require(blocks + footer.filters().size() == footer.blocks(), "a block is out of reach");
  }

  private void visit(BlockPointer pointer, int height) {
    blocks++;
    BlockCursor block = tree.newCursor();
    block.load(pointer, tree.mapLeaves || height > 1);
    block.validate();
    if (height == 1) {
      require(pointer.offset() > lastLeafOffset, "its leaves are out of order");
      lastLeafOffset = pointer.offset();
    }
    do {
      if (height == 1) {
        visitEntry(block);
      } else {
        visit(block.child(), height - 1);
        require(block.compareTo(lastKey) == 0, "an inner key is not its child's last key");
      }
    } while (block.next());
  }

  private void visitEntry(BlockCursor entry) {
    if (entries++ == 0) {
      require(entry.compareTo(footer.firstKey()) == 0, "the footer has another first key");
    } else {
      require(entry.compareTo(lastKey) > 0, "its keys are out of order");
    }
    require(tree.mightContain(entry.key, entry.keyLength), "its filter lacks a key");
    lastKey = Arrays.copyOf(entry.key, entry.keyLength);
    tombstones += entry.deleted() ? 1 : 0;
    sequence = Math.max(sequence, entry.sequence);
    if (entry.valuePosition >= 0) {
      for (long done = 0; done < entry.valueLength; done += VALUE_PIECE_BYTES) {
        int length = (int) Math.min(VALUE_PIECE_BYTES, entry.valueLength - done);
        requireNonNull(tree.valueLog)
            .copy(entry.valuePosition + done, valueBlock, valuePiece, 0, length);
      }
    }
  }

  private void require(boolean holds, String problem) {
    if (!holds) {
      throw tree.file.corrupt(problem);
    }
  }
}
