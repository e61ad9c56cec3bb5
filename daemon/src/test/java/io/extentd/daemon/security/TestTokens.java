package io.extentd.daemon.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;

/** A file of tokens for tests. */
public final class TestTokens {
  public final Path file;

  public TestTokens(Path folder) {
    file = folder.resolve("tokens.json");
    TokenFile.update(file, tokens -> {});
  }

  /** Returns a new token's text. */
  public String add(String name, Right right, String prefix) {
    String secret = Secrets.generate();
    Token token = new Token(new Grant(name, right, prefix), Secrets.hash(secret.getBytes(UTF_8)));
    TokenFile.update(file, tokens -> tokens.put(name, token));
    return secret;
  }

  public void change(String name, Right right, String prefix) {
    Grant grant = new Grant(name, right, prefix);
    TokenFile.update(file, tokens -> tokens.put(name, new Token(grant, tokens.get(name).hash())));
  }

  public void remove(String name) {
    TokenFile.update(file, tokens -> tokens.remove(name));
  }
}
