package dev.pulsepool.benchmarks.start;

import dev.pulsepool.benchmarks.start.app.SmallApplication;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.TestDatabase;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import org.springframework.util.FileSystemUtils;

/** What one start of the application took. All but the first figure run up to its first answer. */
record Launch(double readyMillis, double answerMillis, double cpuMillis, double classes) {
    private static final Duration LIMIT = Duration.ofMinutes(3);

    static Launch measure(Entrant entrant, TestDatabase database, List<String> jvmOptions)
            throws IOException, InterruptedException, ExecutionException {
        Path home = Files.createTempDirectory("pulsepool-start");
        try {
            ProcessBuilder command = install(home, entrant, database, jvmOptions);
            long start = System.nanoTime();
            Process process = command.start();
            try {
                return watch(process, start, entrant);
            } finally {
                process.destroyForcibly().waitFor();
            }
        } finally {
            FileSystemUtils.deleteRecursively(home);
        }
    }

    /** Copies the application's class, so that nothing else of the benchmarks is on its class path. */
    private static ProcessBuilder install(Path home, Entrant entrant, TestDatabase database, List<String> jvmOptions)
            throws IOException {
        Path classes = home.resolve("classes");
        String classFile = SmallApplication.class.getName().replace('.', '/') + ".class";
        Files.createDirectories(classes.resolve(classFile).getParent());
        try (InputStream bytes = Objects.requireNonNull(SmallApplication.class.getResourceAsStream("/" + classFile))) {
            Files.copy(bytes, classes.resolve(classFile));
        }
        Files.write(
                classes.resolve("application.properties"),
                List.of(
                        "server.address=127.0.0.1",
                        "server.port=0",
                        entrant.prefix + ".url=" + Servers.url(database),
                        entrant.prefix + ".username=" + database.user(),
                        entrant.prefix + ".password=" + database.password()));
        List<Path> classPath = new ArrayList<>(List.of(classes));
        classPath.addAll(Libraries.ofApplication(entrant.pool));
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-Djava.io.tmpdir=" + home));
        command.addAll(jvmOptions);
        Collections.addAll(
                command,
                "-cp",
                classPath.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator)),
                SmallApplication.class.getName());
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(home.toFile()).redirectErrorStream(true);
        // The application must use this suite's server, whatever the caller's shell has set.
        builder.environment().keySet().removeIf(name -> name.startsWith("POOL_") || name.startsWith("SPRING_"));
        return builder;
    }

    private static Launch watch(Process process, long start, Entrant entrant)
            throws IOException, InterruptedException, ExecutionException {
        String address = "http://127.0.0.1:"
                + Tasks.await(Tasks.start(() -> portWhenReady(process)), LIMIT)
                        .orElseThrow(() -> new IOException("The application did not start on " + entrant.label));
        double ready = Tasks.since(start).toNanos() / 1e6;
        get(address + "/answer");
        double answer = Tasks.since(start).toNanos() / 1e6;
        double cpu = process.info()
                .totalCpuDuration()
                .map(time -> (double) time.toMillis())
                .orElse(Double.NaN);
        double classes = Double.parseDouble(get(address + "/classes"));
        String pool = get(address + "/pool");
        if (!pool.equals(entrant.dataSourceClass)) {
            throw new IOException("The application ran on a " + pool + ", and not on " + entrant.label);
        }
        return new Launch(ready, answer, cpu, classes);
    }

    private static String portWhenReady(Process process) throws IOException {
        BufferedReader output = process.inputReader();
        StringBuilder log = new StringBuilder();
        for (String line = output.readLine(); line != null; line = output.readLine()) {
            if (line.startsWith(SmallApplication.READY)) {
                return line.substring(SmallApplication.READY.length());
            }
            log.append(line).append('\n');
        }
        throw new IOException("The application ended before it was ready:\n" + log);
    }

    private static String get(String url) throws IOException {
        URLConnection request = URI.create(url).toURL().openConnection(Proxy.NO_PROXY);
        request.setReadTimeout((int) LIMIT.toMillis());
        try (InputStream body = request.getInputStream()) {
            return new String(body.readAllBytes(), StandardCharsets.UTF_8);
        }
    }
}
