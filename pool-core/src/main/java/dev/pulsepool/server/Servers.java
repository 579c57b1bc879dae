package dev.pulsepool.server;

import java.util.HashMap;
import java.util.Map;

/** The addresses that running pools use. Pools that share one of these must share a housekeeper and a clock. */
public final class Servers {

    /** For every pool that runs on real threads. */
    public static final Servers OF_THIS_JVM = new Servers();

    // Guarded by this, as is each server's count of pools. A server is listed while that count is positive.
    private final Map<String, Server> byAddress = new HashMap<>();

    /** The server at this address, for a pool that will {@link #leave} it. */
    public synchronized Server join(String address) {
        Server server = byAddress.computeIfAbsent(address, Server::new);
        server.pools++;
        return server;
    }

    public synchronized void leave(Server server) {
        if (--server.pools == 0) {
            byAddress.remove(server.address);
        }
    }
}
