package io.extentd.daemon.security;

import io.netty.pkitesting.CertificateBuilder;
import io.netty.pkitesting.X509Bundle;
import java.nio.file.Files;
import java.nio.file.Path;

/** A certificate authority for tests, which writes PEM files into a folder. */
public final class Authority {
  /** Its own certificate. */
  public final Path file;

  private final Path folder;
  private final String name;
  private final X509Bundle root;

  public Authority(Path folder, String name) throws Exception {
    this.folder = folder;
    this.name = name;
    root =
        new CertificateBuilder()
            .subject("CN=" + name)
            .setIsCertificateAuthority(true)
            .buildSelfSigned();
    file = Files.writeString(folder.resolve(name + ".pem"), root.getCertificatePEM());
  }

  /** Returns a file with a certificate for an IP address, and its key. */
  public Path issue(String address) throws Exception {
    return issue(new CertificateBuilder().addSanIpAddress(address));
  }

  public Path issue(CertificateBuilder wanted) throws Exception {
    X509Bundle issued = wanted.subject("CN=issued by " + name).buildIssuedBy(root);
    return Files.writeString(
        Files.createTempFile(folder, name, ".pem"),
        issued.getCertificatePEM() + issued.getPrivateKeyPEM());
  }
}
