package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.concurrent.ThreadLocalRandom;

/** The only address that the test kit listens on or dials. */
final class Loopback {
    static final String HOST = "127.0.0.1";

    private Loopback() {}

    @SuppressWarnings("AddressSelection") // The host is an address, not a name.
    static InetSocketAddress address(int port) {
        return new InetSocketAddress(HOST, port);
    }

    /** Listens below the ephemeral range, so that no outgoing connection takes the port during an outage. */
    static ServerSocket listen() throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                return listen(ThreadLocalRandom.current().nextInt(15_000, 32_000));
            } catch (IOException e) {
                if (attempt == 50) {
                    throw e;
                }
            }
        }
    }

    static ServerSocket listen(int port) throws IOException {
        ServerSocket listener = new ServerSocket();
        try {
            listener.setReuseAddress(true);
            listener.bind(address(port), 512);
            return listener;
        } catch (IOException e) {
            listener.close();
            throw e;
        }
    }

    static int freePort() {
        try (ServerSocket listener = listen()) {
            return listener.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException("No free port on " + HOST, e);
        }
    }
}
