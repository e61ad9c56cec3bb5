package io.extentd.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServerListTest {
  @Test
  void takesNamesAndAddressesWithOrWithoutAPort() {
    assertThat(ServerList.parse("10.0.0.1:1, store-b ,[::1]:65535,[fe80::1]"))
        .map(ServerList::describe)
        .containsExactly("10.0.0.1:1", "store-b:7420", "[::1]:65535", "[fe80::1]:7420");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a,", ":7420", "a:", "a:0", "a:65536", "a:x", "::1", "http://a:1"})
  void saysHowToWriteAnythingElse(String servers) {
    assertThatThrownBy(() -> ExtentClient.builder(servers))
        .hasMessageStartingWith("INVALID_ARGUMENT")
        .hasMessageContaining("HOST:PORT");
  }
}
