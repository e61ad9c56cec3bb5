package io.extentd.extent.simulation;

import com.tngtech.archunit.core.domain.JavaMethodCall;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A line of the product that syncs a file or a directory, or that calls a method named for doing
 * so. They are found in the compiled classes, so that none is overlooked.
 *
 * @param name the caller, what it calls, and which of such calls in it this is, if not the first
 */
record SyncSite(String name, Line line) {
  record Line(String className, int number) {}

  private static final Pattern SYNC = Pattern.compile("sync([A-Z]\\w*)?");

  /** These ask the commit thread for a sync, or are the system call itself. */
  private static final Set<String> NOT_OWNERS = Set.of("Changes", "Extent", "ExtentStore");

  static List<SyncSite> all() {
    Map<String, Integer> seen = new HashMap<>();
    List<SyncSite> sites = new ArrayList<>();
    new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("io.extentd.extent")
            .stream()
            .flatMap(type -> type.getMethodCallsFromSelf().stream())
            .filter(call -> SYNC.matcher(call.getName()).matches())
            .filter(call -> !NOT_OWNERS.contains(call.getTargetOwner().getSimpleName()))
            .sorted(
                Comparator.comparing((JavaMethodCall call) -> call.getOriginOwner().getName())
                    .thenComparingInt(JavaMethodCall::getLineNumber))
            .forEach(
                call -> {
                  String name = nameOf(call);
                  int count = seen.merge(name, 1, Integer::sum);
                  sites.add(
                      new SyncSite(
                          count == 1 ? name : name + " #" + count,
                          new Line(call.getOriginOwner().getName(), call.getLineNumber())));
                });
    return sites;
  }

  private static String nameOf(JavaMethodCall call) {
    return call.getOriginOwner().getSimpleName()
        + "."
        + call.getOrigin().getName()
        + ": "
        + call.getName();
  }

  /** Returns the lines by way of which the current thread has come. */
  static List<Line> stack() {
    return StackWalker.getInstance()
        .walk(frames -> frames.map(f -> new Line(f.getClassName(), f.getLineNumber())).toList());
  }

  /** As a look in {@link #stack}, but it spares most frames the cost of finding their line. */
  boolean isOnStack() {
    return StackWalker.getInstance().walk(frames -> frames.anyMatch(this::isAt));
  }

  private boolean isAt(StackWalker.StackFrame frame) {
    return frame.getClassName().equals(line.className) && frame.getLineNumber() == line.number;
  }

  @Override
  public String toString() {
    return name;
  }
}
