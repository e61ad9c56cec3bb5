package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code serve} makes of a cluster's options, before it opens anything. */
class NodeOptionsTest {
  @TempDir Path folder;

  // `config` reads the settings as `serve` does, and cannot bind or dial whatever it makes of them.
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --node a                                                            | --cluster
          --cluster a=127.0.0.1:1,b=127.0.0.1:2,c=127.0.0.1:3                 | this node's id
          --node a/b --cluster a=127.0.0.1:1,b=127.0.0.1:2,c=127.0.0.1:3      | letters, digits
          --node d --cluster a=127.0.0.1:1,b=127.0.0.1:2,c=127.0.0.1:3        | this node, "d"
          --node a --cluster a=127.0.0.1:1                                    | and the others
          --node a --cluster 127.0.0.1:1,127.0.0.1:2,127.0.0.1:3              | ID=HOST:PORT
          --node a --cluster a=127.0.0.1,b=127.0.0.1:2,c=127.0.0.1:3          | ID=HOST:PORT
          --node a --cluster a=127.0.0.1:0,b=127.0.0.1:2,c=127.0.0.1:3        | no port 0
          --node a --cluster a=127.0.0.1:65536,b=127.0.0.1:2,c=127.0.0.1:3    | ID=HOST:PORT
          --node a --cluster a=127.0.0.1:1,a=127.0.0.1:2,c=127.0.0.1:3        | twice
          --node a --cluster a=127.0.0.1:1,b=127.0.0.1:1,c=127.0.0.1:3        | twice
          --node a --cluster a=192.0.2.1:1,b=127.0.0.1:2,c=127.0.0.1:3        | unless the nodes have TLS
          --node a --cluster a=127.0.0.1:1,b=127.0.0.1:2,c=192.0.2.1:3        | unless the nodes have TLS
          --node a --cluster a=127.0.0.1:1,b=127.0.0.1:2 --set cluster.listen=0.0.0.0:1 | unless the nodes have TLS
          --node a --cluster a=127.0.0.1:1,b=127.0.0.1:2 --set cluster.groups=0         | from 1 to
          --node a --cluster a=127.0.0.1:1,b=127.0.0.1:2 --set cluster.key=node.pem     | cluster.ca
          --node a --cluster a=127.0.0.1:1,b=127.0.0.1:2 --set cluster.ca=ca.pem        | cluster.certificate
          """)
  void aMistakeIsWrongUsageAndSaysWhatIsWanted(String options, String wanted) {
    Path data = folder.resolve("data");
    String[] words = ("config --data " + data + " " + options).split(" ");
    Run run =
        new InProcessRun(Map.of(), InputStream.nullInputStream(), InProcessRun.Gate.OPEN, words);

    assertThat(run.fails(2, "INVALID_ARGUMENT")).contains(wanted);
    assertThat(data).doesNotExist();
  }
}
