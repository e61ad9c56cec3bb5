package io.extentd.daemon.cli;

import java.util.Set;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes extentd(1) in roff, from the commands' own help. */
final class ManualPage {
  private static final String HEAD =
      """
      .TH EXTENTD 1 "" "extentd %s" "User Commands"
      .nh
      .ad l
      .SH NAME
      extentd \\- durable message store for queues, event streams and delayed jobs
      .SH SYNOPSIS
      .B extentd
      .I COMMAND
      .RI [ ARGUMENT ]...
      .SH DESCRIPTION
      .B extentd serve
      keeps messages in extents, and acknowledges each once it is on the disk.
      The other commands are its clients, or work on the folder of a stopped store.
      .SH COMMANDS
      """;

  private static final String TAIL =
      """
      .SH ENVIRONMENT
      Each setting has a variable, such as EXTENTD_LIMITS_MESSAGESIZE for limits.messagesize.
      JAVA_HOME chooses the Java, and EXTENTD_JAVA_OPTS adds to its options.
      .SH FILES
      .TP
      .I /etc/extentd/extentd.json
      The settings of the systemd service.
      .TP
      .I /var/lib/extentd
      Its data.
      .TP
      .I /usr/share/doc/extentd
      The manual.
      .SH EXIT STATUS
      0 if the command is done, 1 if it failed, and 2 for wrong usage or a wrong setting.
      """;

  private final StringBuilder page = new StringBuilder();

  private ManualPage() {}

  static String of(String version) {
    ManualPage manual = new ManualPage();
    manual.page.append(HEAD.formatted(version));
    Set<String> common =
        CommandSpec.forAnnotatedObject(new ConnectionOptions()).optionsMap().keySet();
    for (String name : Subcommands.NAMES) {
      manual.command(name, Subcommands.parser(name).getCommandSpec(), common);
    }
    manual.request(".SH OPTIONS OF THE CLIENT COMMANDS");
    CommandSpec.forAnnotatedObject(new ConnectionOptions()).options().forEach(manual::argument);
    return manual.page + TAIL;
  }

  private void command(String name, CommandSpec command, Set<String> common) {
    request(".SS " + name);
    text(command.usageMessage().description());
    command.positionalParameters().forEach(this::argument);
    command.options().stream()
        .filter(option -> !option.usageHelp() && !common.contains(option.longestName()))
        .forEach(this::argument);
    request(".PP\n.EX");
    text(command.usageMessage().footer());
    request(".EE");
  }

  private void argument(ArgSpec argument) {
    request(".TP\n.B");
    String label = argument.arity().max() > 0 ? argument.paramLabel() : "";
    text(argument instanceof OptionSpec option ? option.longestName() + " " + label : label);
    text(argument.description());
  }

  private void request(String lines) {
    page.append(lines).append('\n');
  }

  private void text(String... lines) {
    for (String line : lines) {
      String escaped = line.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq");
      page.append("\\&").append(escaped.stripTrailing()).append('\n');
    }
  }
}
