package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Tasks;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/** The sample app in a JVM of its own, on one of two pools. */
final class SampleApp implements AutoCloseable {
    private static final Duration START_LIMIT = Duration.ofMinutes(3);
    private static final int REQUEST_LIMIT_MILLIS = 30_000;

    private final Contender pool;
    private final Path directory = Files.createTempDirectory("pulsepool-sample");
    private final Process process;
    private final Thread killOnExit;
    // Set by awaitStart(), before any other thread sends a request.
    private String address = "";

    SampleApp(Contender pool, PoolSpec spec, boolean quickStart) throws IOException {
        this.pool = pool;
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-Dbenchmarks.log=WARN"));
        if (quickStart) {
            Collections.addAll(
                    command, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Dspring.main.lazy-initialization=true");
        }
        Collections.addAll(command, SampleLauncher.class.getName(), "--server.port=0");
        command.addAll(settings(pool, spec));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("log").toFile());
        // The app must use this suite's server, whatever the caller's shell has set.
        builder.environment().keySet().removeIf(name -> name.startsWith("POOL_") || name.startsWith("SPRING_"));
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        process = builder.start();
        killOnExit = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(killOnExit);
    }

    private static List<String> settings(Contender pool, PoolSpec spec) {
        long timeout = spec.connectionTimeout().toMillis();
        if (pool == Contender.PULSE) {
            return List.of(
                    "--pool.url=" + spec.url(),
                    "--pool.username=" + spec.user(),
                    "--pool.password=" + spec.password(),
                    "--pool.max-size=" + spec.maxSize(),
                    "--pool.connection-timeout=" + timeout);
        }
        return List.of(
                "--pool.enabled=false",
                "--spring.datasource.url=" + spec.url(),
                "--spring.datasource.username=" + spec.user(),
                "--spring.datasource.password=" + spec.password(),
                "--spring.datasource.hikari.maximum-pool-size=" + spec.maxSize(),
                "--spring.datasource.hikari.connection-timeout=" + timeout,
                "--spring.datasource.hikari.validation-timeout=1000");
    }

    /** Waits until the app answers, and checks by its meters that it runs on the pool that was asked for. */
    void awaitStart() throws IOException, InterruptedException {
        long start = System.nanoTime();
        Path portFile = directory.resolve("application.port");
        while (!Files.exists(portFile) || Files.size(portFile) == 0) {
            if (!process.isAlive() || Tasks.since(start).compareTo(START_LIMIT) > 0) {
                throw new IOException(
                        "The sample app did not start on " + pool + ":\n" + Files.readString(directory.resolve("log")));
            }
            Thread.sleep(50);
        }
        address = "http://127.0.0.1:" + Files.readString(portFile).strip();
        String meter = pool == Contender.PULSE ? "pool.connections.max" : "hikaricp.connections.max";
        Tasks.retry(() -> send("/products", null));
        if (!send("/actuator/metrics/" + meter, null)) {
            throw new IOException("The sample app has no meter " + meter + ", so it is not on " + pool);
        }
    }

    /** Sends a GET, or a POST if there is a body, and returns whether it succeeded. */
    boolean send(String path, @Nullable String json) throws IOException {
        HttpURLConnection request =
                (HttpURLConnection) URI.create(address + path).toURL().openConnection(Proxy.NO_PROXY);
        request.setConnectTimeout(REQUEST_LIMIT_MILLIS);
        request.setReadTimeout(REQUEST_LIMIT_MILLIS);
        request.setRequestProperty("Accept", "*/*");
        if (json != null) {
            request.setDoOutput(true);
            request.setRequestProperty("Content-Type", "application/json");
            request.getOutputStream().write(json.getBytes(StandardCharsets.UTF_8));
        }
        boolean succeeded = request.getResponseCode() < HttpURLConnection.HTTP_BAD_REQUEST;
        // Read to the end, so that the socket is used again.
        try (InputStream body = succeeded ? request.getInputStream() : request.getErrorStream()) {
            if (body != null) {
                body.readAllBytes();
            }
        }
        return succeeded;
    }

    @Override
    public void close() throws IOException, InterruptedException {
        process.destroyForcibly().waitFor();
        Runtime.getRuntime().removeShutdownHook(killOnExit);
        FileSystemUtils.deleteRecursively(directory);
    }
}
