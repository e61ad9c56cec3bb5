package io.extentd.extent;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final String ROOT = "io.extentd.extent";

  /** From the top down. A package may depend only on those in the rows below its own. */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of(""),
          List.of(".repair"),
          List.of(".commit"),
          List.of(".state"),
          List.of(".chunky", ".rockstor"),
          List.of(".engine", ".journal"),
          List.of(".index.bogn"),
          List.of(".index.llrb", ".index.bubt"),
          List.of(".index"),
          List.of(".memory"),
          List.of(".io", ".settings"));

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages(ROOT);

  private static int layer(JavaClass type) {
    String name = type.getPackageName().substring(ROOT.length());
    return LAYERS.indexOf(
        LAYERS.stream().filter(row -> row.contains(name)).findFirst().orElseThrow());
  }

  @Test
  void dependenciesPointDown() {
    for (JavaClass type : CLASSES) {
      assertThat(type.getDirectDependenciesFromSelf())
          .filteredOn(use -> use.getTargetClass().getPackageName().startsWith(ROOT))
          .filteredOn(use -> !use.getTargetClass().getPackageName().equals(type.getPackageName()))
          .allMatch(use -> layer(use.getTargetClass()) > layer(type));
    }
  }

  @Test
  void allFileAccessGoesThroughTheDisk() {
    noClasses()
        .that()
        .resideOutsideOfPackage(ROOT + ".io")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(Files.class, FileChannel.class, java.io.File.class)
        .check(CLASSES);
  }

  @Test
  void theStoreNeedsNoNetwork() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.net..", "io.netty..")
        .check(CLASSES);
  }
}
