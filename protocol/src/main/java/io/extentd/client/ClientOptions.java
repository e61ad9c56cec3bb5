package io.extentd.client;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the builder of a client has settled.
 *
 * @param token empty for none
 */
record ClientOptions(
    List<InetSocketAddress> servers,
    Duration connectTimeout,
    Duration requestTimeout,
    int memoryBytes,
    int streamWindowBytes,
    @Nullable Tls tls,
    byte[] token) {}
