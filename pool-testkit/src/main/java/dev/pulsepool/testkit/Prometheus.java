package dev.pulsepool.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A real Prometheus on loopback. Without the program, asking for one skips the test. */
public final class Prometheus implements AutoCloseable {
    private static final int PATIENCE_MILLIS = 60_000;

    private final String address = Loopback.HOST + ":" + Loopback.freePort();
    private final Path home;
    private final ServerProcess process;

    private Prometheus(String program, int port, Path rules) throws IOException {
        home = Files.createTempDirectory("pulsepool-prometheus");
        Files.copy(rules, home.resolve("rules.yml"));
        Files.write(
                home.resolve("prometheus.yml"),
                List.of(
                        "global: {scrape_interval: 1s, evaluation_interval: 1s}",
                        "rule_files: [rules.yml]",
                        "scrape_configs:",
                        "  - job_name: application",
                        "    metrics_path: /actuator/prometheus",
                        "    static_configs: [{targets: ['" + Loopback.HOST + ":" + port + "']}]"));
        process = ServerProcess.start(
                List.of(
                        program,
                        "--config.file=prometheus.yml",
                        "--storage.tsdb.path=data",
                        "--web.listen-address=" + address),
                home.resolve("server.log"));
        process.signalIfOrphaned("KILL");
    }

    /** Starts a server that scrapes the Boot application on this port every second, and evaluates the rules. */
    public static Prometheus scraping(int port, Path rules) {
        Prometheus server;
        try {
            server = new Prometheus(find("prometheus"), port, rules);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot set up Prometheus", e);
        }
        try {
            server.process.awaitReady(server::isReady);
            return server;
        } catch (RuntimeException e) {
            server.close();
            throw e;
        }
    }

    /** Runs promtool and returns what it printed; fails with that if promtool does. */
    public static String promtool(String... arguments) {
        return ServerProcess.output(
                Stream.concat(Stream.of(find("promtool")), Stream.of(arguments)).toList());
    }

    private static String find(String program) {
        return Programs.find(program)
                .orElseThrow(() -> Programs.missing("Prometheus", "Install it, with " + program + " on the PATH."))
                .toString();
    }

    /** The JSON answer to an instant query. */
    public String query(String expression) {
        try {
            return get("/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException("Prometheus did not answer " + expression, e);
        }
    }

    private boolean isReady() {
        try {
            return !get("/-/ready").isEmpty();
        } catch (IOException notYet) {
            return false;
        }
    }

    private String get(String path) throws IOException {
        HttpURLConnection request = (HttpURLConnection)
                URI.create("http://" + address + path).toURL().openConnection(Proxy.NO_PROXY);
        request.setReadTimeout(PATIENCE_MILLIS);
        try (InputStream body = request.getInputStream()) {
            return new String(body.readAllBytes(), UTF_8);
        }
    }

    @Override
    public void close() {
        process.kill();
        ServerFiles.delete(home);
    }
}
