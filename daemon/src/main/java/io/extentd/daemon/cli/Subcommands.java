package io.extentd.daemon.cli;

import io.extentd.Engine;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.extent.settings.Units;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.TypeConversionException;

/** The table of subcommands. Building a parser is slow, so only the one that is named is built. */
final class Subcommands {
  static final List<String> NAMES =
      List.of(
          "serve",
          "config",
          "token",
          "create",
          "put",
          "get",
          "read",
          "tail",
          "watch",
          "seek",
          "purge",
          "cancel",
          "reschedule",
          "retain",
          "seal",
          "delete",
          "list",
          "info",
          "consumers",
          "backup",
          "cluster",
          "verify",
          "dump",
          "repair",
          "compact");

  private static final String OVERVIEW =
      """
      Usage: extentd [--server HOST:PORT] [--json] COMMAND [ARGUMENT]...
      A durable message store for queues, event streams and delayed jobs.

      Commands:
      %s
      Options:
        --server HOST:PORT[,...]  The daemon. Default: $EXTENTD_SERVER, or 127.0.0.1:7420.
        --token-file FILE         A file with a token. Default: $EXTENTD_TOKEN itself.
        --tls, --ca FILE          Use TLS; trust the certificates in FILE.
        --json                    Print JSON Lines.
        -h, --help                Show help; after a command, that command's.
        -V, --version             Show the version.

      Examples:
        extentd serve &
        extentd put logs /var/log/syslog
        extentd tail logs --consumer indexer
        echo 'send the reminder' | extentd put jobs --delay 90s
      """;

  private Subcommands() {}

  static CommandLine parser(String name) {
    CommandLine parser = new CommandLine(create(name));
    CommandSpec spec = parser.getCommandSpec().name("extentd " + name);
    spec.usageMessage()
        .sortOptions(false)
        .abbreviateSynopsis(true)
        .width(90)
        .longOptionsMaxWidth(26)
        .parameterListHeading("%n")
        .optionListHeading("%n")
        .footerHeading("%nExamples:%n");
    return parser
        // A name may start with "@".
        .setExpandAtFiles(false)
        .registerConverter(ExtentId.class, new Converter<>(Values::extentId))
        .registerConverter(long.class, new Converter<>(Values::unsigned))
        .registerConverter(Long.class, new Converter<>(Values::unsigned))
        .registerConverter(Duration.class, new Converter<>(Units::parseDuration))
        .registerConverter(Instant.class, new Converter<>(Values::instant))
        .registerConverter(
            KeyPattern.class, new Converter<>(text -> Values.of(KeyPattern.class, text)))
        .registerConverter(Engine.class, new Converter<>(text -> Values.of(Engine.class, text)));
  }

  static String overview() {
    StringBuilder commands = new StringBuilder();
    for (String name : NAMES) {
      String summary = create(name).getClass().getAnnotation(Command.class).description()[0];
      commands.append("  %-11s %s\n".formatted(name, summary));
    }
    return OVERVIEW.formatted(commands);
  }

  private static Subcommand create(String name) {
    return switch (name) {
      case "serve" -> new ServeCommand();
      case "config" -> new ConfigCommand();
      case "token" -> new TokenCommand();
      case "create" -> new CreateCommand();
      case "put" -> new PutCommand();
      case "get" -> new GetCommand();
      case "read" -> new ReadCommand();
      case "tail" -> new TailCommand();
      case "watch" -> new WatchCommand();
      case "seek" -> new SeekCommand();
      case "purge" -> new PurgeCommand();
      case "cancel" -> new CancelCommand();
      case "reschedule" -> new RescheduleCommand();
      case "retain" -> new RetainCommand();
      case "seal" -> new SealCommand();
      case "delete" -> new DeleteCommand();
      case "list" -> new ListCommand();
      case "info" -> new InfoCommand();
      case "consumers" -> new ConsumersCommand();
      case "backup" -> new BackupCommand();
      case "cluster" -> new ClusterCommand();
      case "verify" -> new VerifyCommand();
      case "dump" -> new DumpCommand();
      case "repair" -> new RepairCommand();
      case "compact" -> new CompactCommand();
      default ->
          throw new UsageException(
              "there is no command \"" + name + "\"; choose from " + String.join(", ", NAMES));
    };
  }

  /**
   * Has picocli show a parser's own message, and not the name of its exception. A lambda here would
   * keep all of picocli's converters out of Java 17's class archive.
   */
  private record Converter<T>(Function<String, T> parser) implements ITypeConverter<T> {
    @Override
    public T convert(String text) {
      try {
        return parser.apply(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      } catch (ExtentException e) {
        throw new TypeConversionException(e.detail());
      }
    }
  }
}
