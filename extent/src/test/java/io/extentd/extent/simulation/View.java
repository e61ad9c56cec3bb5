package io.extentd.extent.simulation;

import io.extentd.ExtentInfo;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Retention;
import io.extentd.extent.ExtentStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** All that a reader can see of an extent. */
record View(
    boolean exists,
    boolean sealed,
    Retention retention,
    Map<String, Long> consumers,
    List<Message> messages) {
  static final View ABSENT = new View(false, false, Retention.KEEP_ALL, Map.of(), List.of());

  static View of(ExtentStore extent) {
    List<Message> messages = new ArrayList<>();
    for (long from = 0; from != Position.EOX; ) {
      Page page = extent.getMany(from, 1000, Position.EOX);
      messages.addAll(page.messages());
      from = page.next().address();
    }
    ExtentInfo info = extent.info();
    return new View(true, info.sealed(), info.retention(), extent.consumers(), messages);
  }

  /** Describes the view, with only those messages that another lacks. */
  String beside(View other) {
    List<Message> own = messages.stream().filter(m -> !other.messages.contains(m)).toList();
    return exists ? new View(true, sealed, retention, consumers, own).toString() : "no extent";
  }
}
