package io.extentd.client;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/** What the builder of a client has settled. */
record ClientOptions(
    List<InetSocketAddress> servers,
    Duration connectTimeout,
    Duration requestTimeout,
    int memoryBytes,
    int streamWindowBytes) {}
