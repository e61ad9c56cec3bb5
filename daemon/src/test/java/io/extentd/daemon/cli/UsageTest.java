package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.daemon.cli.InProcessRun.Gate;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;

class UsageTest {
  @ParameterizedTest
  @FieldSource("io.extentd.daemon.cli.Subcommands#NAMES")
  void everyCommandHasHelpWithExamplesThatParse(String name) {
    List<String> help = extentd(name, "--help").succeeds();
    assertThat(extentd("help", name).succeeds()).isEqualTo(help);
    assertThat(help.get(0)).startsWith("Usage: extentd " + name);
    assertThat(extentd("--help").succeeds()).anyMatch(line -> line.startsWith("  " + name + " "));

    List<String> examples = help.subList(help.indexOf("Examples:") + 1, help.size());
    assertThat(examples).isNotEmpty().allMatch(line -> line.contains("extentd " + name));
    for (String example : examples) {
      String command = example.substring(example.indexOf("extentd ")).split(" +[|>#]")[0];
      List<String> words = List.of(command.split(" "));
      var parser = Subcommands.parser(name);
      parser.parseArgs(words.subList(2, words.size()).toArray(String[]::new));
      if (parser.getCommand() instanceof ClientCommand client) {
        client.checkUsage();
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --json                                    | name a command
          publish x                                 | no command "publish"
          put                                       | missing required parameter: 'EXTENT'
          put x --jsnol                             | unknown option: '--jsnol'
          put x --raw --jsonl                       | not both
          put x --delay 90                          | "90" is not a duration
          put x --at tomorrow                       | not a time with a zone
          put x --delay 1s --at 2027-01-01T09:00Z   | not both
          get x first                               | ADDRESS: "first" is not a whole number
          get x 18446744073709551616                | not a whole number
          get x 1 2                                 | unexpected argument: '2'
          read x --count -1                         | not a whole number
          create x --keys sorted                    | [increasing, random, timer]
          create x --keys timer --engine chunky     | only increasing keys
          create x --max-size lots                  | not a size
          retain x                                  | give --max-age
          retain x --max-age 0                      | above 0
          retain x --keep-all --until-consumed      | no other
          tail x --from start                       | not first, end or an address
          tail x --since yesterday                  | nor a duration ago
          tail x --from end --since 1h              | not both
          tail x --consumer=                        | 1 to 255 bytes
          seek x ceiling                            | needs a key
          seek x last 1                             | takes no number
          seek x middle                             | not first, last
          reschedule x 1                            | --delay or --at
          backup                                    | missing required parameter: 'DIR'
          cluster                                   | missing required parameter: 'ACTION'
          cluster grow                              | not status, add, remove or replace
          cluster status a                          | takes no node
          cluster status --no-wait                  | only with add
          cluster add d                             | not ID=HOST:PORT
          cluster add d=host                        | not ID=HOST:PORT
          cluster remove a=h:1                      | not a node's ID
          cluster replace d=h:1                     | the old node's ID
          cluster replace d d=h:1                   | an ID of its own
          dump --data=                              | name a folder
          dump --files --count 1                    | add --messages
          compact x                                 | unexpected argument: 'x'
          list --server 127.0.0.1:port              | --server
          list                                      | EXTENTD_SERVER
          list --server 127.0.0.1:1 --key k         | needs --cert
          list --server 127.0.0.1:1 --ca absent     | cannot read absent
          --token-file absent list --server [::1]:1 | cannot read absent
          token show                                | not create, list or remove
          token create a --file f                   | give --rights
          token create a --rights all --file f      | [read, write, admin]
          token create a.b --rights read --file f   | letters, digits
          token create a --rights read --prefix=    | --prefix is empty
          token create a --rights read              | give --file
          token remove --file f                     | NAME
          config --config absent                    | cannot read absent
          serve --listen 7420                       | must be HOST:PORT
          serve --listen 127.0.0.1:65536            | must be HOST:PORT
          serve --listen 127.0.0.1:0 --data=        | name of a folder
          serve --listen 127.0.0.1:0 --set size     | KEY=VALUE
          serve --listen 127.0.0.1:0 --set limits.mesagesize=1 | did you mean "limits.messagesize"
          """)
  void wrongUsageIsOneLineAndStatus2(String command, String cause) {
    Run run = extentd(command.split(" "));
    assertThat(run.fails(2, "INVALID_ARGUMENT")).contains(cause).endsWith("--help");
    assertThat(run.bytes()).isEmpty();
  }

  @Test
  void aNameThatIsTooLongOrNotUtf8IsWrongUsage() {
    assertThat(extentd("info", "é".repeat(128)).fails(2, "INVALID_ARGUMENT")).contains("256");
    assertThat(extentd("info", "caf\uFFFD").fails(2, "INVALID_ARGUMENT")).contains("not UTF-8");
  }

  /** The malformed variable keeps a command that slips through from reaching any daemon. */
  private static Run extentd(String... arguments) {
    return new InProcessRun(
        Map.of("EXTENTD_SERVER", "127.0.0.1:none"),
        InputStream.nullInputStream(),
        Gate.OPEN,
        arguments);
  }
}
