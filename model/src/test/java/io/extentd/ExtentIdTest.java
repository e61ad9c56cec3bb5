package io.extentd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;

class ExtentIdTest {
  @Test
  void aNameMapsToTheSameUuidAsInOtherLanguages() {
    // From Python's uuid.uuid5, with the same namespace.
    ExtentId byUuid = ExtentId.of("c43e5191-1261-5cf9-964e-4f95f1441db0");
    assertThat(ExtentId.of("orders/é")).isEqualTo(byUuid);
    assertThat(byUuid.name()).isEmpty();
  }

  @Test
  void aNameIsOneTo255BytesOfUnicode() {
    assertThat(ExtentId.named("x".repeat(255)).name()).isPresent();
    for (String name : List.of("", "é".repeat(128), String.valueOf((char) 0xD800))) {
      assertThatThrownBy(() -> ExtentId.named(name)).hasMessageStartingWith("INVALID_ARGUMENT");
    }
  }
}
