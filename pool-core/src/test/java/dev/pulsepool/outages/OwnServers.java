package dev.pulsepool.outages;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** One server for each flavor, started when the first case asks, for cases that change or stall it together. */
final class OwnServers implements AutoCloseable {

    private final Map<JdbcFlavor, TestServer> servers = new EnumMap<>(JdbcFlavor.class);

    synchronized TestServer of(JdbcFlavor flavor) {
        return servers.computeIfAbsent(flavor, JdbcFlavor::launchServer);
    }

    synchronized List<TestServer> all() {
        return List.copyOf(servers.values());
    }

    @Override
    public void close() {
        all().forEach(TestServer::close);
    }
}
