package io.extentd.daemon.security;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.text.TextFile;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Collection;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The file of tokens, for both the daemon and the command that edits it.
 *
 * <pre>
 * {"version": 1, "tokens": {"NAME": {"rights": "write", "prefix": "shop/", "sha256": "HEX"}}}
 * </pre>
 */
public final class TokenFile {
  private static final int VERSION = 1;
  private static final Pattern NAME = Pattern.compile("[\\w@-]{1,64}");
  private static final Pattern HASH = Pattern.compile("\\p{XDigit}{64}");
  private static final Settings FIELDS =
      Settings.of(Map.of("rights", "", "prefix", "", "sha256", ""));

  private TokenFile() {}

  /** Returns a name that a token may have, or throws {@link IllegalArgumentException}. */
  public static String checkedName(String name) {
    if (!NAME.matcher(name).matches()) {
      throw new IllegalArgumentException("a token's name is 1 to 64 letters, digits, _, - or @");
    }
    return name;
  }

  /** Returns the tokens by name. What is wrong with the file is {@code INVALID_ARGUMENT}. */
  public static SortedMap<String, Token> read(Path file) {
    Settings all = Settings.fromJson(TextFile.read(file), file.toString());
    if (!all.contains("version")) {
      throw invalid(file + " is no file of tokens; make one with `extentd token create`");
    }
    if (all.getInt("version") != VERSION) {
      throw all.mistyped("version", VERSION + " for this release; upgrade extentd");
    }
    SortedMap<String, Token> tokens = new TreeMap<>();
    for (String key : all.keys()) {
      String[] parts = key.split("\\.", -1);
      if (parts.length == 3 && parts[0].equals("tokens")) {
        tokens.computeIfAbsent(parts[1], name -> token(name, all.trim("tokens." + name)));
      } else if (!key.equals("version")) {
        throw invalid(all.origin(key).orElseThrow() + ": this is no part of a token; remove it");
      }
    }
    return tokens;
  }

  // An unknown field is refused: a misspelt "prefix" would otherwise open the whole store.
  private static Token token(String name, Settings given) {
    Settings fields = FIELDS.overriddenBy(given);
    String hash = fields.getString("sha256").strip();
    if (!HASH.matcher(hash).matches()) {
      throw fields.mistyped("sha256", "the token's SHA-256, in 64 hexadecimal digits");
    }
    Right right =
        Stream.of(Right.values())
            .filter(each -> each.name().equalsIgnoreCase(fields.getString("rights").strip()))
            .findFirst()
            .orElseThrow(() -> fields.mistyped("rights", "read, write or admin"));
    Grant grant = new Grant(name, right, fields.getString("prefix"));
    return new Token(grant, HexFormat.of().parseHex(hash));
  }

  /** Changes the tokens, all at once and durably, creating the file if need be. */
  public static void update(Path named, Consumer<SortedMap<String, Token>> change) {
    try {
      Path file = Files.exists(named) ? named.toRealPath() : named.toAbsolutePath();
      // Creating the next version is also the lock against another writer.
      Path next = file.resolveSibling(file.getFileName() + ".new");
      FileChannel channel =
          FileChannel.open(next, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
      try (channel) {
        SortedMap<String, Token> tokens = Files.exists(file) ? read(file) : new TreeMap<>();
        change.accept(tokens);
        copyAccess(file, next);
        write(tokens.values(), Channels.newOutputStream(channel));
        channel.force(true);
        Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
      } catch (IOException | RuntimeException e) {
        Files.deleteIfExists(next);
        throw e;
      }
      try (FileChannel folder = FileChannel.open(Objects.requireNonNull(file.getParent()))) {
        folder.force(true);
      }
    } catch (FileAlreadyExistsException e) {
      throw new ExtentException(
          ErrorCode.LOCKED,
          "another command is changing the tokens; if none is, remove " + e.getFile(),
          e);
    } catch (AccessDeniedException e) {
      throw new ExtentException(
          ErrorCode.IO_ERROR, "no permission to change " + named + "; try it with sudo", e);
    } catch (NoSuchFileException e) {
      throw new ExtentException(
          ErrorCode.NOT_FOUND, "the folder of " + named + " does not exist; create it", e);
    } catch (IOException e) {
      throw new ExtentException(ErrorCode.IO_ERROR, "cannot change " + named + ": " + e, e);
    }
  }

  private static void copyAccess(Path file, Path next) throws IOException {
    PosixFileAttributeView view = Files.getFileAttributeView(next, PosixFileAttributeView.class);
    if (Files.exists(file)) {
      PosixFileAttributes old = Files.readAttributes(file, PosixFileAttributes.class);
      view.setOwner(old.owner());
      view.setGroup(old.group());
      view.setPermissions(old.permissions());
    } else {
      view.setPermissions(PosixFilePermissions.fromString("rw-r-----"));
    }
  }

  private static void write(Collection<Token> tokens, OutputStream out) throws IOException {
    JsonGenerator json = new JsonFactory().createGenerator(out).useDefaultPrettyPrinter();
    json.writeStartObject();
    json.writeNumberField("version", VERSION);
    json.writeObjectFieldStart("tokens");
    for (Token token : tokens) {
      json.writeObjectFieldStart(token.name());
      json.writeStringField("rights", token.grant().right().toString());
      json.writeStringField("prefix", token.grant().prefix());
      json.writeStringField("sha256", HexFormat.of().formatHex(token.hash()));
      json.writeEndObject();
    }
    json.writeEndObject();
    json.writeEndObject();
    json.writeRaw('\n');
    json.flush();
  }

  private static ExtentException invalid(String detail) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, detail);
  }
}
