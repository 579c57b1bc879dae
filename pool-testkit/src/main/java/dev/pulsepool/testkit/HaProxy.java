package dev.pulsepool.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A real HAProxy in TCP mode on loopback, without health checks. Without the program, asking for one skips the test. */
public final class HaProxy implements AutoCloseable {
    private final int port = Loopback.freePort();
    private final int backends;
    private final Path home;
    private final ServerProcess process;

    private HaProxy(Path program, TestServer... servers) throws IOException {
        backends = servers.length;
        home = Files.createTempDirectory("pulsepool-haproxy");
        List<String> lines = new ArrayList<>(List.of(
                "global",
                "  maxconn 200",
                "  nbthread 1",
                // With SO_REUSEPORT, two proxies that drew the same port would share it in silence.
                "  noreuseport",
                "  stats socket unix@admin.sock level admin",
                "listen database",
                "  mode tcp",
                "  bind " + Loopback.HOST + ":" + port,
                "  balance roundrobin",
                "  timeout connect 30s",
                "  timeout client 1h",
                "  timeout server 1h"));
        for (int i = 0; i < backends; i++) {
            lines.add("  server s" + i + " " + Loopback.HOST + ":" + servers[i].port());
        }
        Files.write(home.resolve("haproxy.cfg"), lines);
        process = ServerProcess.start(
                List.of(program.toString(), "-db", "-f", "haproxy.cfg"), home.resolve("server.log"));
        process.signalIfOrphaned("KILL");
    }

    /** Starts a proxy that gives new connections to these servers in turn. */
    public static HaProxy before(TestServer... servers) {
        Path program = Programs.find("haproxy", "/usr/sbin")
                .orElseThrow(() -> Programs.missing("HAProxy", "Install haproxy and put it on the PATH."));
        HaProxy proxy;
        try {
            proxy = new HaProxy(program, servers);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot set up HAProxy", e);
        }
        try {
            proxy.process.awaitReady(proxy::answers);
            return proxy;
        } catch (RuntimeException e) {
            proxy.close();
            throw e;
        }
    }

    public int port() {
        return port;
    }

    /** Sends all new connections to this server. Existing ones stay where they are. */
    public void moveTo(TestServer server) {
        try {
            for (int i = 0; i < backends; i++) {
                String answer = ask("set server database/s" + i + " addr " + Loopback.HOST + " port " + server.port());
                if (!answer.contains("port changed") && !answer.contains("no need to change the port")) {
                    throw new IOException(answer);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException("HAProxy did not move its backend", e);
        }
    }

    @Override
    public void close() {
        process.kill();
        ServerFiles.delete(home);
    }

    /** Asks the admin socket, since a dial would take a turn and break a handshake. */
    private boolean answers() {
        try {
            return ask("show info").contains("HAProxy");
        } catch (IOException e) {
            return false;
        }
    }

    private String ask(String command) throws IOException {
        try (SocketChannel admin = SocketChannel.open(UnixDomainSocketAddress.of(home.resolve("admin.sock")))) {
            admin.write(UTF_8.encode(command + "\n"));
            return new String(Channels.newInputStream(admin).readAllBytes(), UTF_8);
        }
    }
}
