package io.extentd.extent.simulation;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.Kind;
import io.extentd.extent.StoreManager;
import java.util.Set;

/** A name that one extent after another has, as they are created and deleted. Not thread-safe. */
final class Slot {
  final Kind kind;
  final ExtentId id;
  final Possibilities possible;

  /** It stays after a deletion, until a read has shown that. */
  ExtentStore handle;

  private final Set<Long> serialsEver;
  private long serial;

  /** Takes the serial numbers that the store has given out, which all its slots share. */
  Slot(String name, Kind kind, Set<Long> serialsEver) {
    this.kind = kind;
    this.serialsEver = serialsEver;
    id = ExtentId.named(name);
    possible = new Possibilities(name, kind);
  }

  void adopt(ExtentStore opened) {
    handle = opened;
    assertTrue(opened.serial() == serial || serialsEver.add(opened.serial()), "a new serial");
    serial = opened.serial();
  }

  View read(StoreManager store) {
    try {
      store.info(id);
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.NOT_FOUND) {
        throw e;
      }
      forget();
      return View.ABSENT;
    }
    if (handle == null) {
      adopt(store.open(id, OpenOptions.existing()));
    }
    return View.of(handle);
  }

  private void forget() {
    if (handle != null) {
      handle.close();
    }
    handle = null;
    serial = 0;
  }
}
