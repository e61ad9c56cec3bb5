package io.extentd.daemon.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarFile;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** Writes the files that the packages take from the program itself. The build runs it. */
public final class PackageFiles {
  private PackageFiles() {}

  /** Takes the version, and the folder to write to. */
  public static void main(String[] args) throws IOException {
    Path folder = Path.of(args[1]);
    Files.writeString(folder.resolve("extentd.1"), ManualPage.of(args[0]));
    Files.writeString(folder.resolve("extentd"), completion());
    Files.write(folder.resolve("libraries"), libraries());
  }

  private static String completion() {
    CommandLine all = new CommandLine(CommandSpec.create().name("extentd"));
    for (String name : Subcommands.NAMES) {
      all.addSubcommand(name, Subcommands.parser(name).setCommandName(name));
    }
    // The script is sourced, so its first line must not pass it off as a program.
    return AutoComplete.bash("extentd", all).replaceFirst("#!.*\n", "");
  }

  private static List<String> libraries() throws IOException {
    try (JarFile jar = new JarFile(System.getProperty("java.class.path"))) {
      return List.of(jar.getManifest().getMainAttributes().getValue("Class-Path").split(" "));
    }
  }
}
