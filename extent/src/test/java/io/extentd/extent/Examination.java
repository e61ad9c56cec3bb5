package io.extentd.extent;

import io.extentd.ExtentId;
import io.extentd.extent.io.Disk;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.StoreRepair;
import java.util.ArrayList;
import java.util.List;

/** What one run of verify or repair has told. */
record Examination(StoreRepair.Summary summary, List<Finding> findings) {
  static Examination verify(Machine machine) {
    List<Finding> findings = new ArrayList<>();
    return new Examination(tool(machine.disk).verify(findings::add), findings);
  }

  static Examination repair(Machine machine) {
    List<Finding> findings = new ArrayList<>();
    return new Examination(tool(machine.disk).repair(findings::add), findings);
  }

  static StoreRepair tool(Disk disk) {
    return new StoreRepair(disk, Machine.ROOT, Machine.TINY);
  }

  <T extends Finding> List<T> all(Class<T> type) {
    return findings.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** Returns the findings that a power cut cannot explain. */
  List<Finding> butForTornCaches() {
    return findings.stream()
        .filter(f -> !(f instanceof Finding.Damage damage && Specimen.isNeverSynced(damage.file())))
        .toList();
  }

  /** Returns whether an address is within a loss that was told. */
  boolean names(ExtentId extent, long address) {
    return all(Finding.Loss.class).stream()
        .anyMatch(
            loss ->
                loss.extent().equals(extent)
                    && loss.firstAddress() <= address
                    && address <= loss.lastAddress());
  }

  /** Returns how many messages of an extent were said to be lost. */
  long lostMessages(ExtentId extent) {
    return all(Finding.Loss.class).stream()
            .filter(loss -> loss.extent().equals(extent))
            .mapToLong(loss -> loss.messages().orElse(0))
            .sum()
        + all(Finding.Miscount.class).stream()
            .filter(miscount -> miscount.extent().equals(extent))
            .mapToLong(miscount -> miscount.expected() - miscount.found())
            .sum();
  }
}
