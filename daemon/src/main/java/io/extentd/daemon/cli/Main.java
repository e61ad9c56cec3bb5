package io.extentd.daemon.cli;

import java.nio.file.Path;
import java.util.List;

/** The entry point of the {@code extentd} process. */
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    // Spares picocli from looking for classes that no option uses.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
    System.setProperty("picocli.disable.closures", "true");
    // Only channel ids use it, and Netty logs a warning on a machine with no network card.
    System.setProperty("io.netty.machineId", "00:00:00:00:00:00");

    String rehearsalFolder = System.getProperty("extentd.rehearsal");
    if (rehearsalFolder != null) {
      System.exit(Rehearsal.run(Path.of(rehearsalFolder)));
    }
    Invocation invocation = Invocation.of(List.of(args));
    if (!invocation.name().equals("serve")) {
      Logging.turnOff();
      System.setProperty("io.netty.jfr.enabled", "false");
    }
    System.exit(invocation.run(Terminal.ofProcess()));
  }
}
