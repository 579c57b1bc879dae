package dev.pulsepool.testkit;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Packets that nftables drops until this is closed. It works only inside a {@link NetworkNamespace}. */
public final class PacketLoss implements AutoCloseable {
    private static final AtomicInteger TABLES = new AtomicInteger();

    private final String table = "inet loss" + TABLES.incrementAndGet();
    private final AtomicBoolean closed = new AtomicBoolean();

    private PacketLoss(String... matches) {
        // On input, since a drop on output is reported to the sender.
        StringBuilder script = new StringBuilder(
                "add table " + table + "; add chain " + table + " input { type filter hook input priority 0; }");
        for (String match : matches) {
            script.append("; add rule " + table + " input " + match + " drop");
        }
        nft(script.toString());
    }

    /** Drops everything to and from a port, as when its host is lost. */
    public static PacketLoss ofAll(int port) {
        return new PacketLoss("tcp dport " + port, "tcp sport " + port);
    }

    /** Drops the packets of the connections that are open now, as when a NAT forgets them. New ones work. */
    public static PacketLoss ofOpenConnections(int port) {
        NetworkNamespace.requireInside();
        String ss = NetworkNamespace.program("ss", "iproute2");
        List<String> listing = List.of(ss, "-Htn", "state", "established", "dport", "=", ":" + port);
        // Twice, as the kernel may skip a socket while others come and go. The third column is the local address.
        String clients = Stream.generate(() -> ServerProcess.output(listing))
                .limit(2)
                .flatMap(String::lines)
                .map(line -> line.strip().split("\\s+")[2].replaceFirst(".*:", ""))
                .distinct()
                .collect(Collectors.joining(", "));
        if (clients.isEmpty()) {
            throw new IllegalStateException("No connection to port " + port + " is open");
        }
        return new PacketLoss(
                "tcp dport " + port + " tcp sport { " + clients + " }",
                "tcp sport " + port + " tcp dport { " + clients + " }");
    }

    /** Leaves new connects unanswered. Open connections work. */
    public static PacketLoss ofNewConnections(int port) {
        return new PacketLoss("tcp dport " + port + " tcp flags & (syn | ack) == syn");
    }

    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            nft("delete table " + table);
        }
    }

    private static void nft(String script) {
        NetworkNamespace.requireInside();
        ServerProcess.output(List.of(NetworkNamespace.program("nft", "nftables"), script));
    }
}
