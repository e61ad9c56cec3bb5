package io.extentd.bench.host;

import io.extentd.bench.check.RunFailedException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/**
 * A fresh folder, with the processes, clients and inner sites that live in it. Closing it ends them
 * all and removes the folder. One thread uses it; any other may call {@link #abort}.
 */
public final class Site implements AutoCloseable {
  private static final Duration QUIET_PERIOD = Duration.ofMillis(200);
  private static final Duration QUIET_CPU = Duration.ofMillis(20);
  private static final Duration MAX_SETTLE = Duration.ofSeconds(10);

  private final Path folder;
  private final Deque<AutoCloseable> owned = new ConcurrentLinkedDeque<>();
  private final List<ServerProcess> processes = new ArrayList<>();
  private final List<Site> inner = new ArrayList<>();
  private final @Nullable Site outer;
  private boolean ended;

  private Site(Path folder, @Nullable Site outer) {
    this.outer = outer;
    this.folder = folder;
  }

  /** Makes a new folder in another, which is created if need be and otherwise left alone. */
  public static Site in(Path parent, String name) throws IOException {
    Files.createDirectories(parent);
    return new Site(newFolder(parent, name), null);
  }

  private static Path newFolder(Path parent, String name) throws IOException {
    return Files.createTempDirectory(parent, name + "-").toRealPath();
  }

  /** Returns the site that holds all others, for what must outlive a workload. */
  public Site outermost() {
    return outer == null ? this : outer.outermost();
  }

  public Path folder() {
    return folder;
  }

  /** Makes a site that ends no later than this one. */
  public synchronized Site inner(String name) throws IOException {
    requireOpen();
    Site site = own(new Site(newFolder(folder, name), this));
    inner.add(site);
    return site;
  }

  /** Starts a process, whose output goes to a file here. */
  public synchronized ServerProcess start(String name, List<String> command) throws IOException {
    requireOpen();
    ServerProcess process =
        ServerProcess.start(name, command, Files.createTempFile(folder, name + "-", ".log"));
    processes.add(process);
    return process;
  }

  /** Has a resource closed with the site, before those that came earlier. */
  public <T extends AutoCloseable> T own(T resource) {
    owned.push(resource);
    return resource;
  }

  /** Lets go of a resource that has been closed early, so that its memory can be collected. */
  public void disown(AutoCloseable resource) {
    owned.remove(resource);
  }

  /**
   * Waits, for ten seconds at most, until the processes are idle, and then until the disk is, so
   * that one system's merges and dirty pages are not charged to the next.
   */
  public void settle() throws IOException {
    long deadline = System.nanoTime() + MAX_SETTLE.toNanos();
    Duration before;
    do {
      before = cpuTime();
      Pause.of(QUIET_PERIOD);
    } while (cpuTime().minus(before).compareTo(QUIET_CPU) > 0 && System.nanoTime() < deadline);
    Volume.sync(folder);
  }

  private synchronized Duration cpuTime() {
    Duration total = Duration.ZERO;
    for (ServerProcess process : processes) {
      total = total.plus(process.cpuTime());
    }
    for (Site site : inner) {
      total = total.plus(site.cpuTime());
    }
    return total;
  }

  private void requireOpen() {
    if (ended) {
      throw new RunFailedException("the run was stopped");
    }
  }

  @Override
  public void close() {
    RunFailedException failure = null;
    for (AutoCloseable resource; (resource = owned.poll()) != null; ) {
      try {
        resource.close();
      } catch (Exception e) {
        if (failure == null) {
          failure = new RunFailedException("could not stop cleanly: " + e.getMessage(), e);
        } else {
          failure.addSuppressed(e);
        }
      }
    }
    abort();
    if (failure != null) {
      throw failure;
    }
  }

  /** Kills the processes and removes the folder, without waiting for any client. */
  public synchronized void abort() {
    if (ended) {
      return;
    }
    ended = true;
    inner.forEach(Site::abort);
    processes.forEach(ServerProcess::kill);
    try {
      Files.walkFileTree(folder, new Remover());
    } catch (IOException e) {
      throw new UncheckedIOException("could not remove " + folder, e);
    }
  }

  private static final class Remover extends SimpleFileVisitor<Path> {
    @Override
    public FileVisitResult visitFile(Path file, BasicFileAttributes unused) throws IOException {
      Files.deleteIfExists(file);
      return FileVisitResult.CONTINUE;
    }

    @Override
    public FileVisitResult postVisitDirectory(Path folder, IOException unused) throws IOException {
      Files.deleteIfExists(folder);
      return FileVisitResult.CONTINUE;
    }
  }
}
