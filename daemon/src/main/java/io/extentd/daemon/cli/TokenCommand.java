package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Grant;
import io.extentd.daemon.security.Right;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.security.Token;
import io.extentd.daemon.security.TokenFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Create, list or remove the tokens that clients authenticate with.",
      "A new token is printed once; the file keeps only its hash. A running daemon takes changes"
          + " when it is reloaded."
    },
    footer = {
      "  extentd token create shop --rights write --prefix shop/ --file tokens.json > shop.token",
      "  extentd token list --file tokens.json",
      "  extentd token remove shop --file tokens.json"
    })
final class TokenCommand extends Subcommand {
  private static final String ROW = "%-20s  %-6s  %s";

  @SuppressWarnings("NullAway.Init") // Required, so picocli sets it.
  @Parameters(index = "0", paramLabel = "ACTION", description = "create, list or remove.")
  String action;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "NAME",
      description = "What to call the token in lists and errors.")
  @Nullable String name;

  @Option(names = "--rights", paramLabel = "RIGHTS", description = "read, write or admin.")
  @Nullable String rights;

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "Limit the token to extents whose names start with this.")
  @Nullable String prefix;

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "The file that the setting auth.tokens names. Default: $EXTENTD_AUTH_TOKENS.")
  @Nullable String file;

  @Option(names = "--json", order = 101, description = "Print JSON Lines.")
  boolean json;

  @Override
  void run(Terminal terminal) throws IOException {
    if (!action.equals("create") && (rights != null || prefix != null)) {
      throw new UsageException("--rights and --prefix go only with create");
    }
    try (Report report = new Report(terminal.out(), json)) {
      switch (action) {
        case "create" -> create(report, grant(), file(terminal));
        case "list" -> list(report, file(terminal));
        case "remove" -> remove(report, name(), file(terminal));
        default ->
            throw new UsageException(Wording.quoted(action) + " is not create, list or remove");
      }
    }
  }

  private static void create(Report report, Grant grant, Path file) throws IOException {
    String secret = Secrets.generate();
    Token token = new Token(grant, Secrets.hash(secret.getBytes(UTF_8)));
    TokenFile.update(
        file,
        tokens -> {
          if (tokens.putIfAbsent(token.name(), token) != null) {
            throw new ExtentException(
                ErrorCode.INVALID_ARGUMENT,
                "%s has a token \"%s\" already; remove it, or choose another name"
                    .formatted(file, token.name()));
          }
        });
    report.line(
        secret,
        fields -> {
          describe(fields, grant);
          fields.writeStringField("token", secret);
        });
  }

  private void list(Report report, Path file) throws IOException {
    if (name != null) {
      throw new UsageException("list takes no name");
    }
    Collection<Token> tokens = TokenFile.read(file).values();
    report.text(ROW.formatted("NAME", "RIGHTS", "PREFIX"));
    for (Token token : tokens) {
      Grant grant = token.grant();
      String scope = grant.prefix().isEmpty() ? "(all extents)" : grant.prefix();
      report.line(
          ROW.formatted(token.name(), grant.right(), scope), fields -> describe(fields, grant));
    }
  }

  private static void remove(Report report, String name, Path file) throws IOException {
    TokenFile.update(
        file,
        tokens -> {
          if (tokens.remove(name) == null) {
            throw new ExtentException(
                ErrorCode.NOT_FOUND,
                "%s has no token \"%s\"; list those that it has".formatted(file, name));
          }
        });
    report.text("removed token \"%s\"; reload the daemon to end its use".formatted(name));
  }

  private static void describe(JsonGenerator fields, Grant grant) throws IOException {
    fields.writeStringField("name", grant.holder());
    fields.writeStringField("rights", grant.right().toString());
    fields.writeStringField("prefix", grant.prefix().isEmpty() ? null : grant.prefix());
  }

  private Grant grant() {
    if (rights == null) {
      throw new UsageException("give --rights read, write or admin");
    }
    // An unset shell variable would otherwise open the whole store.
    if (prefix != null && prefix.isEmpty()) {
      throw new UsageException("--prefix is empty; leave it out for all extents");
    }
    Right right = Values.ofOption("--rights", rights, text -> Values.of(Right.class, text));
    return new Grant(name(), right, Objects.requireNonNullElse(prefix, ""));
  }

  private String name() {
    if (name == null) {
      throw new UsageException(action + " needs the token's NAME");
    }
    return Values.ofOption("NAME", name, TokenFile::checkedName);
  }

  private Path file(Terminal terminal) {
    return Optional.ofNullable(file)
        .filter(given -> !given.isEmpty())
        .or(() -> terminal.variable("EXTENTD_AUTH_TOKENS"))
        .map(Path::of)
        .orElseThrow(() -> new UsageException("give --file, the file that auth.tokens names"));
  }
}
