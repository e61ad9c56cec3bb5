package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** One file of a stopped store, which is then read in full. */
class StoreTarget extends FolderTarget {
  private static final Image STOPPED = SampleStore.INSTANCE.stopped();

  private final Image image;
  private final Path file;
  private final Function<Checksums, byte[]> mending;

  private StoreTarget(Image image, String ending, Function<Checksums, byte[]> mending) {
    this.image = image;
    this.file = image.find(ending);
    this.mending = mending;
  }

  static FolderTarget checkpoint() {
    return new StoreTarget(STOPPED, "checkpoint", Checksums::wholeFile);
  }

  static FolderTarget chunk() {
    return new StoreTarget(
        STOPPED.without(name -> name.endsWith(".index")), ".chunk", Checksums::chunk);
  }

  static FolderTarget table() {
    return new StoreTarget(STOPPED, ".bubt", Checksums::tree);
  }

  /** An index is only a guide to its chunk, so no read may give another result because of it. */
  static FolderTarget chunkIndex() {
    List<Object> truth;
    try {
      truth = StoreReading.offline(STOPPED.disk()).results;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new StoreTarget(STOPPED, ".index", Checksums::wholeFile) {
      @Override
      boolean judge(StoreReading reading) {
        for (int i = 0; i < truth.size(); i++) {
          assertThat(reading.results.get(i)).isIn(truth.get(i), null);
        }
        return reading.isSound();
      }
    };
  }

  @Override
  List<byte[]> seeds() {
    return List.of(image.files().get(file));
  }

  @Override
  Image folder(byte[] input) {
    return image.with(file, mending.apply(new Checksums(input)));
  }

  @Override
  boolean accepts(byte[] input) throws IOException {
    return folder(input).isSound(disk -> judge(StoreReading.offline(disk)));
  }

  boolean judge(StoreReading reading) {
    return reading.isSound();
  }
}
