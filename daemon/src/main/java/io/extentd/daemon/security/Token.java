package io.extentd.daemon.security;

/**
 * A token as the daemon knows it, which is not enough to use it.
 *
 * @param hash the SHA-256 of its text
 */
public record Token(Grant grant, byte[] hash) {
  public String name() {
    return grant.holder();
  }
}
