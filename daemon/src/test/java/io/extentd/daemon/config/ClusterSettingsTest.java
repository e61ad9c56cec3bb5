package io.extentd.daemon.config;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.extent.settings.Settings;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClusterSettingsTest {
  private static final Settings NODE =
      Configuration.defaults()
          .mixIn(Settings.of(Map.of("node", "a", "cluster.nodes", "a=127.0.0.1:1,b=127.0.0.1:2")));

  @ParameterizedTest
  @ValueSource(strings = {"cluster.listen", "cluster.advertise"})
  void anAddressThatOthersMustFindCannotHavePortZero(String key) {
    assertThatThrownBy(() -> ClusterSettings.of(NODE.with(key, "127.0.0.1:0")))
        .hasMessageContainingAll("INVALID_ARGUMENT", key, "other than 0");
  }

  @Test
  void aKeyWithoutItsCertificateIsNotPassedOverForThatOfTheClientsPort() {
    Settings settings =
        NODE.with("cluster.ca", "nodes-ca.pem")
            .with("cluster.key", "node.key")
            .with("tls.certificate", "server.pem");

    assertThatThrownBy(() -> ClusterSettings.of(settings))
        .hasMessageContainingAll("\"cluster.key\"", "together with cluster.certificate");
  }
}
